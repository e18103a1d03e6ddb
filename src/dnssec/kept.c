#include "dnssec/kept.h"

#include "base/memory.h"
#include "dnssec/rdata.h"

static bool contains(const struct kept *kept, const struct record *record)
{
	for (size_t i = 0; i < kept->count; i++)
		if (bytes_equal(kept->at[i].rdata, record->rdata) &&
		    record_is(&kept->at[i], record->owner, record->type))
			return true;
	return false;
}

void kept_add(struct kept *kept, const struct record *record, uint32_t ttl)
{
	if (contains(kept, record))
		return;
	if (kept->count == kept->capacity) {
		size_t capacity = kept->capacity ? 2 * kept->capacity : 8;
		struct record *grown = memory_resize(kept->at, capacity * sizeof *grown);

		if (!grown) {
			kept->failed = true;
			return;
		}
		kept->at = grown;
		kept->capacity = capacity;
	}
	kept->at[kept->count] = *record;
	kept->at[kept->count++].ttl = ttl;
}

void kept_add_rrset(struct kept *kept, const struct rrset *set, const struct seal *seal,
		    uint32_t ttl)
{
	if (seal)
		ttl = min_u32(ttl, seal->ttl);
	/* RFC 2181 5.2: the lowest TTL in a set holds for all of it. */
	for (size_t i = 0; i < set->pool.count; i++)
		if (record_is(&set->pool.at[i], set->owner, set->type))
			ttl = min_u32(ttl, set->pool.at[i].ttl);
	for (size_t i = 0; i < set->pool.count; i++)
		if (record_is(&set->pool.at[i], set->owner, set->type))
			kept_add(kept, &set->pool.at[i], ttl);
	if (seal)
		kept_add(kept, seal->rrsig, ttl);
}

void kept_put_soa_first(struct kept *kept)
{
	for (size_t i = 0, front = 0; i < kept->count; i++) {
		const struct record record = kept->at[i];

		if (record.type != TYPE_SOA &&
		    (record.type != TYPE_RRSIG || rrsig_of(&record).covered != TYPE_SOA))
			continue;
		memmove(kept->at + front + 1, kept->at + front, (i - front) * sizeof record);
		kept->at[front++] = record;
	}
}

void kept_clear(struct kept *kept)
{
	memory_free(kept->at);
	*kept = (struct kept){ 0 };
}
