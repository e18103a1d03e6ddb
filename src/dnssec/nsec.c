#include "dnssec/denial.h"
#include "dnssec/rdata.h"

static bool find_match(const struct proof *proof, struct name name, struct nsec *out)
{
	for (size_t i = 0; i < proof->count; i++) {
		*out = nsec_of(proof->records[i]);
		if (name_equal(out->owner, name))
			return true;
	}
	return false;
}

/* The last record of a zone points back to its top. */
static bool find_cover(const struct proof *proof, struct name name, struct nsec *out)
{
	for (size_t i = 0; i < proof->count; i++) {
		*out = nsec_of(proof->records[i]);
		if (name_compare(out->owner, name) < 0 && name_within(out->next, proof->zone) &&
		    (name_compare(name, out->next) < 0 || name_equal(out->next, proof->zone)))
			return true;
	}
	return false;
}

static bool hands_off(const struct nsec *cover, struct name name)
{
	return name_below(name, cover->owner) && denial_types_end_zone(cover->types);
}

/* Both ends of the span exist, and so do their ancestors. */
static struct name closest_encloser(const struct nsec *cover, struct name name)
{
	unsigned by_owner = name_shared_labels(name, cover->owner);
	unsigned by_next = name_shared_labels(name, cover->next);

	return name_suffix(name, by_owner > by_next ? by_owner : by_next);
}

/* DENIAL_NO_NAME here means only that no record matches; a wildcard still may. */
static struct denial deny_exactly(const struct proof *proof, struct name name, uint16_t type,
				  struct nsec *used)
{
	if (find_match(proof, name, used))
		return denial_from_types(used->types, name, type);
	if (!find_cover(proof, name, used))
		return denial_failed(REASON_PROOF_MISSING);
	if (hands_off(used, name))
		return denial_failed(REASON_PROOF_MISMATCH);
	/* A name with descendants exists, though it owns nothing. */
	return denial_proved(name_below(used->next, name) ? DENIAL_NO_TYPE : DENIAL_NO_NAME);
}

struct denial nsec_deny(const struct proof *proof, struct name name, uint16_t type)
{
	struct nsec nsec;
	struct denial denial = deny_exactly(proof, name, type, &nsec);
	struct name_buf wildcard;

	if (denial.kind != DENIAL_NO_NAME)
		return denial;
	if (!name_wildcard_of(&wildcard, closest_encloser(&nsec, name)))
		return denial_failed(REASON_PROOF_MISSING);
	denial = deny_exactly(proof, name_of(&wildcard), type, &nsec);
	/* RFC 4592 4.2: a wildcard delegates nothing. */
	if (denial.kind == DENIAL_NO_DS || denial.kind == DENIAL_UNSIGNED)
		return denial_failed(REASON_WILDCARD_MISUSED);
	return denial;
}

enum reason nsec_allow_wildcard(const struct proof *proof, struct name name, struct name encloser)
{
	struct nsec cover;

	if (!find_cover(proof, name, &cover))
		return REASON_PROOF_MISSING;
	if (hands_off(&cover, name) || !name_equal(closest_encloser(&cover, name), encloser))
		return REASON_PROOF_MISMATCH;
	return REASON_VALIDATED;
}
