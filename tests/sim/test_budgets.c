/* Each limit on work, from both sides. Running out is a failure, and never insecure. */
#include "dnssec/budget.h"
#include "scenario.h"

static unsigned decoys;

static void add_decoy_signatures(struct response *response)
{
	add_decoys(response, decoys);
}

SCENARIO(budgets, bad_signatures_on_one_set)
{
	tamper(add_decoy_signatures, .type = TYPE_A);
	decoys = BAD_SIGNATURES_PER_RRSET - 1;
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	decoys++;
	expect_none(resolve(OTHER), REASON_TOO_MUCH_WORK);
}

static unsigned padding;

static void pad_authority(struct response *response)
{
	for (unsigned i = 0; i < padding; i++)
		response_add(response, SECTION_AUTHORITY,
			     (struct record){ NAME_ROOT, name_bytes(NAME_ROOT), DATA_TTL, TYPE_NS,
					      CLASS_IN });
}

SCENARIO(budgets, records_that_would_be_matched_each_against_each)
{
	tamper(pad_authority, .type = TYPE_A);
	padding = EVIDENCE_MAX - 1;
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	padding++;
	expect_none(resolve(OTHER), REASON_TOO_MUCH_WORK);
}

SCENARIO(budgets, keys_that_share_a_tag)
{
	tree_add_colliding_keys("signed.example", BAD_SIGNATURES_PER_RRSET - 1);
	tree_add_colliding_keys("other.example", BAD_SIGNATURES_PER_RRSET);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_none(resolve(OTHER), REASON_TOO_MUCH_WORK);
}

SCENARIO(budgets, aliases_in_one_reply)
{
	expect_true(resolve(tree_add_aliases("signed.example", "a", ALIASES_MAX)),
		    REASON_VALIDATED);
	expect_none(resolve(tree_add_aliases("signed.example", "b", ALIASES_MAX + 1)),
		    REASON_TOO_MANY_ALIASES);
}

static void stop_at_first_record(struct response *response)
{
	response->count = 1;
}

SCENARIO(budgets, aliases_across_replies)
{
	tamper(stop_at_first_record, .type = TYPE_A);
	expect_true(resolve(tree_add_aliases("plain.example", "a", ALIASES_MAX)),
		    REASON_UNSIGNED_DELEGATION);
	expect_none(resolve(tree_add_aliases("plain.example", "b", ALIASES_MAX + 1)),
		    REASON_TOO_MANY_ALIASES);
}

SCENARIO(budgets, alias_loop_ends)
{
	tree_add_alias("ping.plain.example", "pong.plain.example");
	tree_add_alias("pong.plain.example", "ping.plain.example");
	expect_none(resolve("ping.plain.example"), REASON_TOO_MANY_ALIASES);
	configure_defaults();
	tamper(stop_at_first_record, .type = TYPE_A);
	expect_none(resolve("ping.plain.example"), REASON_TOO_MANY_ALIASES);
	expect_eq(queries(.type = TYPE_A), 2);
}

SCENARIO(budgets, signatures_in_one_lookup)
{
	const char *name = tree_add_aliases("signed.example", "a", ALIASES_MAX);
	struct call *call;

	/* 17 sets of 8 checks fit the budget for one family, but not for two. */
	decoys = BAD_SIGNATURES_PER_RRSET - 1;
	tamper(add_decoy_signatures, .type = TYPE_A);
	tamper(add_decoy_signatures, .type = TYPE_AAAA);
	call = resolve(name, .both_families = true);
	expect_eq(call->outcome.answers[0]->reason, REASON_VALIDATED);
	expect_eq(call->outcome.answers[1]->reason, REASON_TOO_MUCH_WORK);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
}

SCENARIO(budgets, nsec3_iterations)
{
	tree_zone("signed.hashed")->iterations = ITERATIONS_MAX;
	expect_none(resolve("first.signed.hashed"), REASON_VALIDATED);
	tree_zone("signed.hashed")->iterations++;
	expect_none(resolve("second.signed.hashed"), REASON_TOO_MANY_ITERATIONS);
}

SCENARIO(budgets, costly_nsec3_does_not_unsign_a_delegation)
{
	tree_zone("hashed")->iterations = ITERATIONS_MAX + 1;
	expect_none(resolve("www.plain.hashed"), REASON_TOO_MANY_ITERATIONS);
}

static enum reason search_in_costly_zone(unsigned domains)
{
	const char *line = "search";

	for (unsigned i = 0; i < domains; i++)
		line = format("%s no%u.signed.hashed", line, i);
	configure(.resolv_conf = line);
	return resolve(format("%sabsent.example", deep_name(100, "")), .search = true)
		->answer->reason;
}

SCENARIO(budgets, nsec3_hashes_in_one_lookup)
{
	/* Each denial takes about 105 names of 151 rounds. */
	tree_zone("signed.hashed")->iterations = ITERATIONS_MAX;
	expect_eq(search_in_costly_zone(6), REASON_VALIDATED);
	expect_eq(search_in_costly_zone(8), REASON_TOO_MUCH_WORK);
}

static struct call *search_in_private_domains(unsigned domains)
{
	const char *line = "search";

	for (unsigned i = 0; i < domains; i++)
		line = format("%s %u.lan", line, i);
	configure(.resolv_conf = line);
	return resolve("host", .search = true);
}

SCENARIO(budgets, questions_in_one_lookup)
{
	expect_none(search_in_private_domains(BUDGET_QUESTIONS - 1), REASON_PRIVATE_NAME);
	expect_none(search_in_private_domains(BUDGET_QUESTIONS), REASON_TOO_MANY_QUESTIONS);
	expect_eq(sim.sent, BUDGET_QUESTIONS);
}

SCENARIO(budgets, long_name_causes_no_burst_of_guesses)
{
	expect_true(resolve(deep_name(100, "any.signed.example")), REASON_VALIDATED);
	expect_between(sim.sent, 6, 8);
}
