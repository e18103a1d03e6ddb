/* Proofs of denial for the zone `example`. */
#ifndef STUBBORN_TESTS_PROOF_H
#define STUBBORN_TESTS_PROOF_H

#include "dnssec/denial.h"
#include "zone.h"

static inline const struct proof *proof_of(struct records records)
{
	struct proof *proof = scratch(sizeof *proof);

	proof->zone = domain("example");
	for (; proof->count < records.count; proof->count++)
		proof->records[proof->count] = &records.at[proof->count];
	return proof;
}

#define PROOF(...) proof_of(RECORDS(__VA_ARGS__))

static inline void assert_denial(struct denial got, struct denial wanted, int line)
{
	assert_reason(got.reason, wanted.reason, line);
	cr_assert_eq(got.kind, wanted.kind, "line %d: kind %d", line, got.kind);
}

#define ASSERT_PROVED(got, kind) assert_denial(got, denial_proved(kind), __LINE__)
#define ASSERT_REFUSED(got, reason) assert_denial(got, denial_failed(reason), __LINE__)
#define ASSERT_INSECURE(got, kind, reason)                                                         \
	assert_denial(got, (struct denial){ kind, reason }, __LINE__)

#endif
