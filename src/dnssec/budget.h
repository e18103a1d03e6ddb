/* The work that others can make one lookup do, across all its aliases, retries and search list. */
#ifndef STUBBORN_DNSSEC_BUDGET_H
#define STUBBORN_DNSSEC_BUDGET_H

#include "base/bytes.h"

enum {
	/* A cold lookup through three aliases checks about 30; the rest is for forgeries. */
	BUDGET_SIGNATURES = 256,
	/* Two keys may share a tag by chance. More failures on one RRset are KeyTrap. */
	BAD_SIGNATURES_PER_RRSET = 8,
	/* Rounds for NSEC3 and DS digests: a dozen proofs in ip6.arpa at the most iterations. */
	BUDGET_HASHES = 65536,
	ITERATIONS_MAX = 150,
	/* Distinct questions sent upstream. An ip6.arpa name may need a DS for each label. */
	BUDGET_QUESTIONS = 128,
	/* In one chain. */
	ALIASES_MAX = 16,
	/* A proof has three records at most, and a message may hold one for each alias. */
	PROOF_RECORDS_MAX = 16,
	/* Signatures and authority records in one message, which are matched each against each. */
	EVIDENCE_MAX = 160,
	/* Zones that may claim one RRset. More than one is already odd. */
	SIGNERS_MAX = 3,
};

struct budget {
	unsigned signatures, hashes, questions;
};

#define BUDGET_FULL ((struct budget){ BUDGET_SIGNATURES, BUDGET_HASHES, BUDGET_QUESTIONS })

/* Call before the work. A refusal empties the account. */
MUST_CHECK static inline bool budget_take(unsigned *account, unsigned cost)
{
	bool enough = *account >= cost;

	*account = enough ? *account - cost : 0;
	return enough;
}

static inline bool budget_is_spent(const struct budget *budget)
{
	return !budget->signatures || !budget->hashes || !budget->questions;
}

#endif
