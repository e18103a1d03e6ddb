/* Identical questions share one exchange. */
#include "scenario.h"

enum { CALLERS = 50 };

static void expect_each_question_once(void)
{
	for (const struct asked *a = sim.log; a; a = a->next)
		for (const struct asked *b = a->next; b; b = b->next)
			cr_assert(a->head.type != b->head.type ||
				  !name_equal(name_of(&a->head.name), name_of(&b->head.name)));
}

SCENARIO(aggregation, identical_questions_share_one_query)
{
	/* With nothing kept, only sharing can explain the count. */
	configure(.conf = "cache-size 0");
	for (int i = 0; i < CALLERS; i++)
		start(i % 2 ? SIGNED : "WWW.SIGNED.EXAMPLE");
	advance(ROUND_TRIP);
	for (struct call *call = sim.calls; call; call = call->next)
		expect_true(call, REASON_VALIDATED);
	expect_each_question_once();
}

SCENARIO(aggregation, chain_questions_are_shared_between_names)
{
	for (int i = 0; i < CALLERS; i++)
		start(format("host%d.any.%s.example", i, i % 2 ? "signed" : "other"));
	start("signed.example", .type = TYPE_DNSKEY);
	advance(ROUND_TRIP);
	for (struct call *call = sim.calls; call; call = call->next)
		expect_address(call, REASON_VALIDATED, call->next ? TRUE_ADDRESS : "none");
	expect_each_question_once();
}

SCENARIO(aggregation, failure_is_shared_too)
{
	tamper_all(forge);
	for (int i = 0; i < CALLERS; i++)
		start(SIGNED);
	for (struct call *call = sim.calls; call; call = call->next)
		expect_none(finish(call), REASON_BAD_SIGNATURE);
	expect_eq(queries(.name = SIGNED, .type = TYPE_A), 1 + VALIDATION_RETRIES);
}

SCENARIO(aggregation, callers_with_and_without_cd_do_not_share)
{
	struct call *unchecked, *checked;

	tamper_all(forge);
	unchecked = start(SIGNED, .cd = true);
	stop_tampering();
	checked = start(SIGNED);
	expect_true(finish(checked), REASON_VALIDATED);
	expect_address(unchecked, REASON_CHECKING_DISABLED, FORGED_ADDRESS);
}

SCENARIO(aggregation, one_waiter_takes_over_from_a_cancelled_lookup)
{
	struct call *first = start(SIGNED);

	for (int i = 0; i < CALLERS; i++)
		start(SIGNED);
	cancel(first);
	advance(ROUND_TRIP);
	for (struct call *call = first->next; call; call = call->next)
		expect_true(call, REASON_VALIDATED);
	expect_eq(queries(.name = SIGNED), 2);
}

SCENARIO(aggregation, cancelled_waiter_disturbs_nobody)
{
	struct call *first = start(SIGNED), *second = start(SIGNED), *third = start(SIGNED);

	cancel(second);
	expect_true(finish(third), REASON_VALIDATED);
	expect_true(finish(first), REASON_VALIDATED);
	expect_each_question_once();
}

SCENARIO(aggregation, chain_question_outlives_the_lookup_that_asked_it)
{
	struct call *first, *second;

	tamper(lose, .name = "example", .type = TYPE_DNSKEY);
	first = start(SIGNED);
	second = start(OTHER);
	advance(2 * ROUND_TRIP);
	stop_tampering();
	cancel(first);
	expect_true(finish(second), REASON_VALIDATED);
	expect_eq(second->took, 3 * ROUND_TRIP);
}

SCENARIO(aggregation, lookups_that_need_each_others_zones_both_end)
{
	struct call *first, *second;

	tree_add_alias("there.signed.example", "www.signed.hashed");
	tree_add_alias("back.signed.hashed", SIGNED);
	first = start("there.signed.example");
	second = start("back.signed.hashed");
	advance(2 * ROUND_TRIP);
	expect_true(first, REASON_VALIDATED);
	expect_true(second, REASON_VALIDATED);
}

SCENARIO(aggregation, cache_hit_waits_for_nobody)
{
	resolve(SIGNED);
	start_unanswered("slow.signed.example");
	expect_true(start(SIGNED), REASON_VALIDATED);
}
