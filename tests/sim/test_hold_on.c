/* A bogus reply does not end the wait: the true one may be right behind it. */
#include "scenario.h"

SCENARIO(hold_on, true_reply_wins_after_forged_ones)
{
	struct call *call;

	tamper_all(forge);
	call = start(SIGNED);
	advance(HOLD_ON);
	cr_assert_gt(sim.discards[DISCARD_BOGUS], VALIDATION_RETRIES);
	deliver(honest(nth_query(1, .name = SIGNED)));
	expect_true(call, REASON_VALIDATED);
}

SCENARIO(hold_on, bogus_is_reported_only_once_it_has_passed)
{
	for (unsigned ms = 100; ms <= 2000; ms *= 4) {
		configure(.conf = format("hold-on %u\nvalidation-retries 0", ms));
		tamper_all(forge);
		expect_eq(resolve(SIGNED)->took, ROUND_TRIP + ms);
	}
}

static void sign_as_zone_of_its_own(struct response *response)
{
	struct zone *zone = tree_zone(SIGNED);
	const struct name name = zone->name;

	zone->name = name_from(SIGNED);
	forge(response);
	*response_find(response, TYPE_RRSIG) =
		zone_sign(zone, (struct records){ response_find(response, TYPE_A), 1 });
	zone->name = name;
}

SCENARIO(hold_on, forgery_that_waits_for_keys_does_not_delay_the_truth)
{
	struct call *call;

	warm_up("signed.example");
	tamper(lose, .type = TYPE_DNSKEY);
	tamper(lose, .type = TYPE_DS);
	call = start(SIGNED);
	deliver(edited(last_query(.name = SIGNED), sign_as_zone_of_its_own));
	expect_true(finish(call), REASON_VALIDATED);
	expect_eq(call->took, ROUND_TRIP);
	expect_eq(queries(.name = SIGNED, .type = TYPE_DNSKEY), 1);
}
