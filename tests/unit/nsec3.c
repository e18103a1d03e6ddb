#include "support/proof.h"

static const struct hashing plain = { "example", "aabbccdd", 12, 0 };
static const struct hashing opt_out = { "example", "aabbccdd", 12, 1 };

static struct denial deny(const struct proof *proof, const char *name, uint16_t type)
{
	return nsec3_deny(proof, &BUDGET_FULL, domain(name), type);
}

static struct record apex(void)
{
	return nsec3_matching(plain, "example", "NS SOA");
}

static struct record no_wildcard(void)
{
	return nsec3_covering(plain, "*.example");
}

Test(nsec3, names_hash_as_in_rfc_5155)
{
	const struct record record = renamed(nsec3_matching(plain, "other.example", "A"),
					     "35MTHGPGCU1QG68FAB165KLNSNK3DPVL.example");

	ASSERT_PROVED(deny(PROOF(record), "A.example", TYPE_MX), DENIAL_NO_TYPE);
	ASSERT_REFUSED(deny(PROOF(record), "a.example", TYPE_A), REASON_PROOF_MISMATCH);
}

Test(nsec3, an_absent_name_needs_all_three_records)
{
	const struct record closer = nsec3_covering(plain, "b.example");
	const struct record itself = nsec3_covering(plain, "a.b.example");
	const char *name = "a.b.example";

	ASSERT_PROVED(deny(PROOF(apex(), closer, no_wildcard()), name, TYPE_A), DENIAL_NO_NAME);
	ASSERT_REFUSED(deny(PROOF(closer, no_wildcard()), name, TYPE_A), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(apex(), closer), name, TYPE_A), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(apex(), itself, no_wildcard()), name, TYPE_A),
		       REASON_PROOF_MISSING);
}

Test(nsec3, a_span_does_not_cover_its_far_end)
{
	const struct record a = nsec3_matching(plain, "a.example", "A");
	struct record before = nsec3_covering(plain, "a.example");

	/* The next hash becomes that of a.example. */
	before.rdata = hex("01 00 000c 04aabbccdd 14 196dd8c3306783a8190f52c262d2b7e5e836e7f5");
	ASSERT_REFUSED(deny(PROOF(apex(), before, no_wildcard()), "a.example", TYPE_A),
		       REASON_PROOF_MISSING);
	ASSERT_PROVED(deny(PROOF(before, a), "a.example", TYPE_MX), DENIAL_NO_TYPE);
}

Test(nsec3, a_lone_record_wraps_round_the_whole_zone)
{
	struct record lone = apex();

	lone.rdata =
		hex("01 00 000c 04aabbccdd 14 065368abeed7ec6e9feba96b8c8bc3e8b791f716 000122");
	for (char name[] = "a.example"; name[0] <= 'z'; name[0]++)
		ASSERT_PROVED(deny(PROOF(lone), name, TYPE_A), DENIAL_NO_NAME);
}

Test(nsec3, nothing_is_denied_below_a_delegation_or_dname)
{
	static const char *const types[] = { "NS DS", "NS", "DNAME" };

	for (size_t i = 0; i < COUNT_OF(types); i++)
		ASSERT_REFUSED(deny(PROOF(nsec3_matching(plain, "b.example", types[i]),
					  nsec3_covering(opt_out, "a.b.example"),
					  nsec3_covering(plain, "*.b.example")),
				    "a.b.example", TYPE_A),
			       REASON_PROOF_MISMATCH);
}

Test(nsec3, opt_out_counts_only_on_the_next_closer_name)
{
	const struct record span = nsec3_covering(opt_out, "a.example");
	const struct record firm = nsec3_covering(plain, "a.example");

	ASSERT_INSECURE(deny(PROOF(apex(), span), "a.example", TYPE_DS), DENIAL_OPT_OUT_ONLY,
			REASON_OPT_OUT);
	ASSERT_INSECURE(deny(PROOF(apex(), span, no_wildcard()), "a.example", TYPE_A),
			DENIAL_NO_NAME, REASON_OPT_OUT);
	ASSERT_REFUSED(deny(PROOF(span), "a.example", TYPE_DS), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(apex(), firm), "a.example", TYPE_DS), REASON_PROOF_MISSING);
	ASSERT_PROVED(deny(PROOF(apex(), firm, nsec3_covering(opt_out, "*.example")), "a.example",
			   TYPE_A),
		      DENIAL_NO_NAME);
	ASSERT_REFUSED(
		deny(PROOF(nsec3_matching(opt_out, "a.example", "NS DS")), "a.example", TYPE_DS),
		REASON_PROOF_MISMATCH);
}

/* RFC 5155 8.6: that the covering record happens to be the wildcard's changes nothing. */
Test(nsec3, a_wildcard_alias_does_not_hide_an_opted_out_delegation)
{
	const struct record span = nsec3_from(opt_out, "*.example", "a.example", "CNAME");

	ASSERT_REASON(deny(PROOF(apex(), span), "a.example", TYPE_DS).reason, REASON_OPT_OUT);
}

Test(nsec3, a_wildcard_speaks_for_the_names_that_it_matches)
{
	const struct record closer = nsec3_covering(plain, "a.example");
	const struct proof *proof = PROOF(apex(), closer, nsec3_matching(plain, "*.example", "A"));
	const struct proof *cut = PROOF(apex(), closer, nsec3_matching(plain, "*.example", "NS"));

	ASSERT_PROVED(deny(proof, "a.example", TYPE_MX), DENIAL_NO_TYPE);
	ASSERT_REFUSED(deny(proof, "a.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(cut, "a.example", TYPE_DS), REASON_WILDCARD_MISUSED);
	ASSERT_REFUSED(deny(cut, "a.example", TYPE_A), REASON_WILDCARD_MISUSED);
}

static enum reason expand(const struct proof *proof)
{
	return nsec3_allow_wildcard(proof, &BUDGET_FULL, domain("a.b.example"), domain("example"));
}

Test(nsec3, an_expansion_needs_the_next_closer_name_covered)
{
	ASSERT_REASON(expand(PROOF(nsec3_covering(plain, "b.example"))), REASON_VALIDATED);
	ASSERT_REASON(expand(PROOF(nsec3_covering(opt_out, "b.example"))), REASON_OPT_OUT);
	ASSERT_REASON(expand(PROOF(nsec3_covering(plain, "a.b.example"))), REASON_PROOF_MISSING);
	ASSERT_REASON(expand(PROOF(nsec3_matching(plain, "b.example", ""))), REASON_PROOF_MISSING);
}

Test(nsec3, unknown_or_misplaced_records_prove_nothing)
{
	const struct hashing deeper = { "sub.example", "aabbccdd", 12, 0 };
	const struct record good = nsec3_matching(plain, "a.example", "A");
	struct record faulty[] = { good, good, good, renamed(good, "a.example"),
				   nsec3_matching(deeper, "a.example", "A") };

	faulty[0].rdata = with_byte(good.rdata, 0, 2);
	faulty[1].rdata = with_byte(good.rdata, 1, 2);
	faulty[2].rdata = hex("01 00 000c 04aabbccdd 01ff");
	for (size_t i = 0; i < COUNT_OF(faulty); i++) {
		ASSERT_REFUSED(deny(PROOF(faulty[i]), "a.example", TYPE_MX), REASON_PROOF_MISSING);
		ASSERT_PROVED(deny(PROOF(faulty[i], good), "a.example", TYPE_MX), DENIAL_NO_TYPE);
	}
}

Test(nsec3, iterations_end_at_150)
{
	const struct hashing most = { "example", "", 150, 0 }, more = { "example", "", 151, 0 };

	ASSERT_PROVED(deny(PROOF(nsec3_matching(most, "a.example", "")), "a.example", TYPE_A),
		      DENIAL_NO_TYPE);
	ASSERT_REFUSED(deny(PROOF(nsec3_matching(more, "a.example", "")), "a.example", TYPE_A),
		       REASON_TOO_MANY_ITERATIONS);
}

Test(nsec3, a_short_budget_never_yields_an_insecure_denial)
{
	const struct proof *proof = PROOF(apex(), nsec3_covering(opt_out, "a.example"));
	const struct name name = domain("a.example");
	struct budget budget = BUDGET_FULL;
	unsigned cost;

	ASSERT_REASON(nsec3_deny(proof, &budget, name, TYPE_A).reason, REASON_OPT_OUT);
	cost = BUDGET_WORK - budget.work;
	cr_assert_eq(cost, 3 * cost_to_hash(4) * (plain.iterations + 1U));
	for (unsigned work = 0; work < cost; work++) {
		budget.work = work;
		ASSERT_REFUSED(nsec3_deny(proof, &budget, name, TYPE_A), REASON_TOO_MUCH_WORK);
	}
}

static struct record span_between(const char *owner, const char *next_byte)
{
	return record_of(owner, TYPE_NSEC3,
			 hex(repeated("01 00 000c 04aabbccdd 14", 1, repeated(next_byte, 20, ""))));
}

Test(nsec3, an_owner_must_be_a_whole_hash)
{
	ASSERT_REASON(expand(PROOF(span_between(repeated("0", 32, ".example"), "ff"))),
		      REASON_VALIDATED);
	ASSERT_REASON(expand(PROOF(span_between("00000000.example", "ff"))), REASON_PROOF_MISSING);
}

Test(nsec3, the_last_record_covers_only_the_ends)
{
	ASSERT_REASON(expand(PROOF(span_between(repeated("v", 32, ".example"), "00"))),
		      REASON_PROOF_MISSING);
}

Test(nsec3, each_record_is_read_with_its_own_parameters)
{
	const struct hashing others[] = { { "example", "aabbccdd", 11, 0 },
					  { "example", "aabbccde", 12, 0 } };

	for (size_t i = 0; i < COUNT_OF(others); i++)
		ASSERT_PROVED(deny(PROOF(apex(), nsec3_matching(others[i], "a.example", "A")),
				   "a.example", TYPE_MX),
			      DENIAL_NO_TYPE);
}

Test(nsec3, only_opt_out_and_only_for_ds_overrules_a_wildcard)
{
	const struct record alias = nsec3_matching(plain, "*.example", "CNAME");

	ASSERT_REFUSED(deny(PROOF(apex(), nsec3_covering(plain, "a.example"), alias), "a.example",
			    TYPE_DS),
		       REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(PROOF(apex(), nsec3_covering(opt_out, "a.example"), alias), "a.example",
			    TYPE_A),
		       REASON_PROOF_MISMATCH);
}

Test(nsec3, the_encloser_lies_within_the_zone)
{
	const struct proof *proof =
		PROOF(nsec3_matching(plain, ".", "A"), nsec3_covering(plain, "example"),
		      nsec3_covering(plain, "*"));

	ASSERT_REFUSED(deny(proof, "a.example", TYPE_A), REASON_PROOF_MISSING);
}
