#include "base/radix.h"
#include "crypto/crypto.h"
#include "dnssec/denial.h"
#include "dnssec/rdata.h"

enum { NSEC3_SHA1 = 1, NSEC3_OPT_OUT = 1, NSEC3_HASH_SIZE = 20 };

/* Where a name falls in the zone's hashed order. */
struct place {
	enum { PLACE_UNKNOWN, PLACE_COVERED, PLACE_MATCHED } kind;
	bool opt_out;
	struct bytes types;
};

struct search {
	const struct proof *proof;
	struct budget *budget;
	enum reason failure; /* once set, no name is placed */
};

/* RFC 5155 8.1, 8.2: records with an unknown hash or flag are ignored. */
static bool read_usable(const struct proof *proof, size_t index, struct nsec3 *nsec3,
			uint8_t owner[NSEC3_HASH_SIZE])
{
	const struct record *record = proof->records[index];

	*nsec3 = nsec3_of(record);
	return nsec3->algorithm == NSEC3_SHA1 && nsec3->flags <= NSEC3_OPT_OUT &&
	       nsec3->next.size == NSEC3_HASH_SIZE &&
	       record->owner.labels == proof->zone.labels + 1 &&
	       radix_decode(RADIX_32, name_first_label(record->owner), owner, NSEC3_HASH_SIZE) ==
		       NSEC3_HASH_SIZE;
}

static bool hash_name(struct search *search, struct name name, const struct nsec3 *parameters,
		      uint8_t out[HASH_SIZE_MAX])
{
	struct name_buf lower;

	name_store_lower(&lower, name);
	if (parameters->iterations > ITERATIONS_MAX)
		search->failure = REASON_TOO_MANY_ITERATIONS;
	else if (!budget_take(&search->budget->work,
			      (parameters->iterations + 1U) * cost_to_hash(parameters->salt.size)))
		search->failure = REASON_TOO_MUCH_WORK;
	else if (!crypto_hash(HASH_SHA1, name_bytes(name_of(&lower)), parameters->salt,
			      parameters->iterations, out))
		search->failure = REASON_CRYPTO_UNAVAILABLE;
	return !search->failure;
}

static bool covers(const uint8_t *owner, const uint8_t *next, const uint8_t *hash)
{
	bool after_owner = memcmp(hash, owner, NSEC3_HASH_SIZE) > 0;
	bool before_next = memcmp(hash, next, NSEC3_HASH_SIZE) < 0;

	/* The last record wraps round to the first. */
	return memcmp(owner, next, NSEC3_HASH_SIZE) < 0 ? after_owner && before_next
							: after_owner || before_next;
}

static struct place locate(struct search *search, struct name name)
{
	struct place place = { PLACE_UNKNOWN, false, { 0 } };
	uint8_t hash[HASH_SIZE_MAX], owner[NSEC3_HASH_SIZE];
	struct nsec3 hashed_as = { 0 }, nsec3;

	for (size_t i = 0; i < search->proof->count && !search->failure; i++) {
		if (!read_usable(search->proof, i, &nsec3, owner))
			continue;
		if (!hashed_as.algorithm || hashed_as.iterations != nsec3.iterations ||
		    !bytes_equal(hashed_as.salt, nsec3.salt)) {
			if (!hash_name(search, name, &nsec3, hash))
				return (struct place){ PLACE_UNKNOWN, false, { 0 } };
			hashed_as = nsec3;
		}
		if (!memcmp(hash, owner, NSEC3_HASH_SIZE))
			return (struct place){ PLACE_MATCHED, false, nsec3.types };
		if (covers(owner, nsec3.next.data, hash)) {
			place.kind = PLACE_COVERED;
			place.opt_out |= nsec3.flags & NSEC3_OPT_OUT;
		}
	}
	return place;
}

static struct denial unproved(const struct search *search)
{
	return denial_failed(search->failure ? search->failure : REASON_PROOF_MISSING);
}

/* The name is known to be absent below `encloser`; this settles its wildcard. */
static struct denial deny_wildcard(struct search *search, struct name encloser, uint16_t type,
				   bool opt_out)
{
	struct denial denial = denial_proved(DENIAL_NO_NAME);
	struct name_buf wildcard;
	struct place place;

	if (!name_wildcard_of(&wildcard, encloser))
		return unproved(search);
	place = locate(search, name_of(&wildcard));
	if (place.kind == PLACE_MATCHED)
		denial = denial_from_types(place.types, name_of(&wildcard), type);
	else if (place.kind == PLACE_UNKNOWN)
		denial = opt_out && !search->failure ? denial_proved(DENIAL_OPT_OUT_ONLY)
						     : unproved(search);
	/* RFC 5155 8.6: for DS the span is proof enough, whatever a wildcard holds. */
	if (opt_out && type == TYPE_DS && place.kind == PLACE_MATCHED && denial.kind == DENIAL_NONE)
		denial = denial_proved(DENIAL_OPT_OUT_ONLY);
	/* RFC 4592 4.2: a wildcard delegates nothing. */
	if (denial.kind == DENIAL_NO_DS || denial.kind == DENIAL_UNSIGNED)
		return denial_failed(REASON_WILDCARD_MISUSED);
	/* RFC 5155 9.2: an unsigned delegation may hide in the span. */
	if (denial.kind != DENIAL_NONE && opt_out)
		denial.reason = REASON_OPT_OUT;
	return denial;
}

struct denial nsec3_deny(const struct proof *proof, struct budget *budget, struct name name,
			 uint16_t type)
{
	struct search search = { proof, budget, REASON_NONE };
	struct place place = locate(&search, name), next_closer = place;

	if (place.kind == PLACE_MATCHED)
		return denial_from_types(place.types, name, type);
	/* RFC 5155 8.3: the closest encloser is the first ancestor that a record matches. */
	while (place.kind != PLACE_MATCHED) {
		if (name.labels <= proof->zone.labels || search.failure)
			return unproved(&search);
		next_closer = place;
		name = name_parent(name);
		place = locate(&search, name);
	}
	if (denial_types_end_zone(place.types))
		return denial_failed(REASON_PROOF_MISMATCH);
	if (next_closer.kind != PLACE_COVERED)
		return unproved(&search);
	return deny_wildcard(&search, name, type, next_closer.opt_out);
}

enum reason nsec3_allow_wildcard(const struct proof *proof, struct budget *budget, struct name name,
				 struct name encloser)
{
	struct search search = { proof, budget, REASON_NONE };
	struct place place = locate(&search, name_suffix(name, encloser.labels + 1U));

	if (place.kind != PLACE_COVERED)
		return unproved(&search).reason;
	return place.opt_out ? REASON_OPT_OUT : REASON_VALIDATED;
}
