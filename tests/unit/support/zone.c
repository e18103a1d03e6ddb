#include "zone.h"

#include "base/radix.h"
#include "dnssec/rdata.h"

void assert_reason(enum reason got, enum reason wanted, int line)
{
	cr_assert_eq(got, wanted, "line %d: %s, not %s", line, reason_slug(got),
		     reason_slug(wanted));
}

struct bench *bench_new(void)
{
	struct bench *bench = scratch(sizeof *bench);

	settings_init(&bench->settings);
	bench->budget = BUDGET_FULL;
	bench->validator = (struct validator){ .settings = &bench->settings,
					       .budget = &bench->budget,
					       .date = TODAY };
	return bench;
}

static struct bytes be32(uint32_t value)
{
	return CONCAT(be16(value >> 16), be16(value));
}

struct record rrsig_between(const struct key *key, struct records set, uint32_t inception,
			    uint32_t expiration)
{
	struct record rrsig = set.at[0];
	const unsigned labels = rrsig.owner.labels - (unsigned)name_is_wildcard(rrsig.owner);
	const struct bytes fields =
		CONCAT(be16(rrsig.type), be16((unsigned)key->algorithm << 8 | labels),
		       be32(rrsig.ttl), be32(expiration), be32(inception),
		       be16(dnskey_tag(&key->dnskey)), name_bytes(key->dnskey.owner));
	struct bytes data = fields;

	for (size_t i = 0; i < set.count; i++)
		data = CONCAT(data, name_bytes(rrsig.owner), be16(rrsig.type), be16(CLASS_IN),
			      be32(rrsig.ttl), be16((unsigned)set.at[i].rdata.size),
			      set.at[i].rdata);
	rrsig.type = TYPE_RRSIG;
	rrsig.rdata = CONCAT(fields, key_sign(key, data));
	return rrsig;
}

struct record rrsig_by(const struct key *key, struct record record)
{
	return rrsig_between(key, RECORDS(record), TODAY - HOUR, TODAY + HOUR);
}

struct record ds_for(const struct key *key, uint8_t digest_type)
{
	static const char *const functions[] = { NULL, "SHA1", "SHA256", "SHA256", "SHA384" };
	struct record ds = key->dnskey;

	ds.type = TYPE_DS;
	ds.rdata = CONCAT(
		be16(dnskey_tag(&key->dnskey)), be16((unsigned)key->algorithm << 8 | digest_type),
		digest_of(functions[digest_type], CONCAT(name_bytes(ds.owner), ds.rdata)));
	return ds;
}

struct record renamed(struct record record, const char *owner)
{
	record.owner = domain(owner);
	return record;
}

struct record edited(struct record record, size_t offset, unsigned value)
{
	record.rdata = with_byte(record.rdata, offset, value);
	return record;
}

struct record spoilt(struct record record)
{
	record.rdata = with_bit_flipped(record.rdata, record.rdata.size - 1);
	return record;
}

static struct bytes bitmap_of(const char *types)
{
	uint8_t window[2 + 32] = { 0 };
	char *rest = writable(types);

	for (const char *word; (word = text_take_word(&rest));) {
		uint16_t type = 0;

		cr_assert(rrtype_parse(word, &type) && type <= UINT8_MAX, "%s", word);
		window[1] = (uint8_t)max_u64(window[1], type / 8U + 1);
		window[2 + type / 8] |= (uint8_t)(0x80 >> type % 8);
	}
	return copy_of(bytes_of(window, window[1] ? 2U + window[1] : 0));
}

struct record nsec_from(const char *owner, const char *next, const char *types)
{
	return record_of(owner, TYPE_NSEC, CONCAT(domain_bytes(next), bitmap_of(types)));
}

/* `step` is -1, 0 or 1, and is added to the hash. */
static struct bytes hash_of(struct hashing hashing, const char *name, int step)
{
	const struct bytes salt = hex(hashing.salt);
	struct bytes hash = domain_bytes(name);

	for (unsigned i = 0; i <= hashing.iterations; i++)
		hash = digest_of("SHA1", CONCAT(hash, salt));
	for (size_t i = hash.size; step && i--;) {
		const int sum = hash.data[i] + step;

		hash = with_byte(hash, i, (unsigned)sum);
		step = sum == hash.data[i] ? 0 : step;
	}
	return hash;
}

static struct record nsec3_between(struct hashing hashing, struct bytes first, struct bytes next,
				   const char *types)
{
	const struct bytes salt = hex(hashing.salt);
	struct text owner = blank_text();

	radix_encode(&owner, RADIX_32, first);
	text_char(&owner, '.');
	text_add(&owner, hashing.zone);
	return record_of(owner.data, TYPE_NSEC3,
			 CONCAT(be16(0x100U | hashing.flags), be16(hashing.iterations),
				with_byte(zeros(1), 0, (unsigned)salt.size), salt, hex("14"), next,
				bitmap_of(types)));
}

struct record nsec3_from(struct hashing hashing, const char *first, const char *last,
			 const char *types)
{
	return nsec3_between(hashing, hash_of(hashing, first, 0), hash_of(hashing, last, 1), types);
}

struct record nsec3_matching(struct hashing hashing, const char *name, const char *types)
{
	return nsec3_from(hashing, name, name, types);
}

struct record nsec3_covering(struct hashing hashing, const char *name)
{
	return nsec3_between(hashing, hash_of(hashing, name, -1), hash_of(hashing, name, 1), "A");
}
