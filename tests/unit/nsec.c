#include "support/proof.h"

static struct denial deny(const struct proof *proof, const char *name, uint16_t type)
{
	return nsec_deny(proof, domain(name), type);
}

static struct record apex(void)
{
	return nsec_from("example", "a.example", "NS SOA RRSIG NSEC DNSKEY");
}

Test(nsec, an_absent_name_needs_its_wildcard_denied_too)
{
	const struct record span = nsec_from("b.example", "d.example", "A");

	ASSERT_PROVED(deny(PROOF(span, apex()), "C.example", TYPE_A), DENIAL_NO_NAME);
	ASSERT_PROVED(deny(PROOF(span), "x.b.example", TYPE_A), DENIAL_NO_NAME);
	ASSERT_REFUSED(deny(PROOF(span), "c.example", TYPE_A), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(apex()), "c.example", TYPE_A), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(span, apex()), "d.example", TYPE_A), REASON_PROOF_MISSING);
}

Test(nsec, only_the_span_that_returns_to_the_apex_wraps)
{
	const struct record last = nsec_from("y.example", "example", "A");
	const struct record backward = nsec_from("y.example", "b.example", "A");
	const struct record outward = nsec_from("y.example", "org", "A");

	ASSERT_PROVED(deny(PROOF(last, apex()), "z.example", TYPE_A), DENIAL_NO_NAME);
	ASSERT_REFUSED(deny(PROOF(last, apex()), "x.example", TYPE_A), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(backward, apex()), "z.example", TYPE_A), REASON_PROOF_MISSING);
	ASSERT_REFUSED(deny(PROOF(outward, apex()), "z.example", TYPE_A), REASON_PROOF_MISSING);
}

Test(nsec, a_listed_type_or_alias_contradicts_the_denial)
{
	const struct proof *proof = PROOF(nsec_from("a.example", "b.example", "A RRSIG NSEC"),
					  nsec_from("b.example", "c.example", "CNAME RRSIG NSEC"),
					  nsec_from("c.example", "d.example", "RRSIG NSEC"));

	ASSERT_PROVED(deny(proof, "a.example", TYPE_AAAA), DENIAL_NO_TYPE);
	ASSERT_REFUSED(deny(proof, "a.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(proof, "a.example", TYPE_ANY), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(proof, "b.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_PROVED(deny(proof, "c.example", TYPE_ANY), DENIAL_NO_TYPE);
}

Test(nsec, an_empty_non_terminal_exists)
{
	const struct proof *proof = PROOF(nsec_from("a.example", "x.b.example", "A"), apex());

	ASSERT_PROVED(deny(proof, "b.example", TYPE_A), DENIAL_NO_TYPE);
	ASSERT_PROVED(deny(proof, "b.example", TYPE_DS), DENIAL_NO_TYPE);
}

Test(nsec, only_a_delegation_without_ds_is_unsigned)
{
	const struct proof *proof =
		PROOF(nsec_from("bare.example", "c.example", "NS"),
		      nsec_from("host.example", "i.example", "A"),
		      nsec_from("signed.example", "t.example", "NS DS"), apex());

	ASSERT_PROVED(deny(proof, "bare.example", TYPE_DS), DENIAL_NO_DS);
	ASSERT_INSECURE(deny(proof, "bare.example", TYPE_A), DENIAL_UNSIGNED,
			REASON_UNSIGNED_DELEGATION);
	ASSERT_PROVED(deny(proof, "host.example", TYPE_DS), DENIAL_NO_TYPE);
	ASSERT_REFUSED(deny(proof, "signed.example", TYPE_DS), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(proof, "signed.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(proof, "example", TYPE_DS), REASON_PROOF_MISMATCH);
}

Test(nsec, nothing_is_denied_below_a_delegation_or_dname)
{
	const struct proof *proof = PROOF(nsec_from("child.example", "d.example", "NS DS"),
					  nsec_from("moved.example", "n.example", "DNAME"));

	ASSERT_REFUSED(deny(proof, "www.child.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(proof, "www.moved.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_PROVED(deny(proof, "moved.example", TYPE_A), DENIAL_NO_TYPE);
}

Test(nsec, a_wildcard_speaks_for_the_names_that_it_matches)
{
	const struct proof *proof = PROOF(nsec_from("*.example", "z.example", "A"));
	const struct proof *cut = PROOF(nsec_from("*.example", "z.example", "NS"));

	ASSERT_PROVED(deny(proof, "a.example", TYPE_AAAA), DENIAL_NO_TYPE);
	ASSERT_REFUSED(deny(proof, "a.example", TYPE_A), REASON_PROOF_MISMATCH);
	ASSERT_REFUSED(deny(cut, "a.example", TYPE_DS), REASON_WILDCARD_MISUSED);
	ASSERT_REFUSED(deny(cut, "a.example", TYPE_A), REASON_WILDCARD_MISUSED);
}

Test(nsec, nxname_marks_a_compact_denial)
{
	const struct proof *proof =
		PROOF(nsec_from("a.example", "\\000.a.example", "RRSIG NSEC NXNAME"));

	ASSERT_PROVED(deny(proof, "a.example", TYPE_A), DENIAL_NO_NAME_COMPACT);
	ASSERT_REFUSED(deny(proof, "b.example", TYPE_A), REASON_PROOF_MISSING);
}

static enum reason expand(const struct proof *proof, const char *name)
{
	return nsec_allow_wildcard(proof, domain(name), domain("example"));
}

Test(nsec, a_wildcard_applies_only_where_nothing_is_closer)
{
	const struct proof *proof = PROOF(nsec_from("b.example", "x.d.example", "A"));

	ASSERT_REASON(expand(proof, "c.example"), REASON_VALIDATED);
	ASSERT_REASON(expand(proof, "x.c.example"), REASON_VALIDATED);
	ASSERT_REASON(expand(proof, "b.example"), REASON_PROOF_MISSING);
	ASSERT_REASON(expand(proof, "x.b.example"), REASON_PROOF_MISMATCH);
	ASSERT_REASON(expand(proof, "d.example"), REASON_PROOF_MISMATCH);
	ASSERT_REASON(expand(proof, "a.d.example"), REASON_PROOF_MISMATCH);
}

Test(nsec, a_span_does_not_deny_the_wildcard_at_its_far_end)
{
	const struct proof *proof = PROOF(nsec_from("example", "*.example", "NS SOA"),
					  nsec_from("b.example", "d.example", "A"));

	ASSERT_REFUSED(deny(proof, "c.example", TYPE_A), REASON_PROOF_MISSING);
}

Test(nsec, no_wildcard_applies_below_a_dname)
{
	ASSERT_REASON(expand(PROOF(nsec_from("example", "z.example", "NS SOA DNAME")), "a.example"),
		      REASON_PROOF_MISMATCH);
}
