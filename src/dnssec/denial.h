/* What NSEC or NSEC3 records prove about a name. Their signatures are checked already. */
#ifndef STUBBORN_DNSSEC_DENIAL_H
#define STUBBORN_DNSSEC_DENIAL_H

#include "dnssec/validator.h"

/* Records of one type, signed by `zone`, which contains the name in question. */
struct proof {
	struct name zone;
	const struct record *records[PROOF_RECORDS_MAX];
	size_t count;
};

enum denial_kind {
	DENIAL_NONE,
	DENIAL_NO_NAME,
	DENIAL_NO_NAME_COMPACT, /* RFC 9824 */
	DENIAL_NO_TYPE,
	DENIAL_NO_DS,        /* the name is a delegation without DS */
	DENIAL_UNSIGNED,     /* likewise, but the type asked for belongs to the child */
	DENIAL_OPT_OUT_ONLY, /* may be an unsigned delegation, or lead to one; no more is known */
};

struct denial {
	enum denial_kind kind;
	/* For DENIAL_NONE, why. Otherwise REASON_VALIDATED, or why the denial is only insecure. */
	enum reason reason;
};

/* RFC 4035 5.4 and RFC 5155 8. */
struct denial nsec_deny(const struct proof *proof, struct name name, uint16_t type);
struct denial nsec3_deny(const struct proof *proof, struct budget *budget, struct name name,
			 uint16_t type);

/* That nothing closer to `name` than `encloser` exists, so that its wildcard applies. */
enum reason nsec_allow_wildcard(const struct proof *proof, struct name name, struct name encloser);
enum reason nsec3_allow_wildcard(const struct proof *proof, struct budget *budget, struct name name,
				 struct name encloser);

/* Shared by both kinds: what the types listed for a name say of `type` there. */
struct denial denial_from_types(struct bytes types, struct name name, uint16_t type);

/* Shared by both kinds: whether the listed types hand the names below to someone else. */
bool denial_types_end_zone(struct bytes types);

static inline struct denial denial_proved(enum denial_kind kind)
{
	return (struct denial){ kind, REASON_VALIDATED };
}

static inline struct denial denial_failed(enum reason reason)
{
	return (struct denial){ DENIAL_NONE, reason };
}

#endif
