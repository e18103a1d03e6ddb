/* The dates of signatures, also where 32 bits run out. */
#include "scenario.h"

static enum reason reason_at(int64_t date)
{
	configure_defaults();
	sim.first_date = date;
	return resolve(SIGNED)->answer->reason;
}

static void expect_valid_between(int64_t inception, int64_t expiration)
{
	tree_set_validity(inception, expiration);
	expect_eq(reason_at(inception - 1), REASON_NOT_YET_VALID);
	expect_eq(reason_at(inception), REASON_VALIDATED);
	expect_eq(reason_at(expiration), REASON_VALIDATED);
	expect_eq(reason_at(expiration + 1), REASON_EXPIRED);
}

SCENARIO(dates, signatures_hold_from_inception_to_expiration)
{
	expect_valid_between(TREE_DATE, TREE_DATE + DAY);
}

SCENARIO(dates, across_and_past_2038)
{
	expect_valid_between((int64_t)INT32_MAX - DAY, (int64_t)INT32_MAX + DAY);
	expect_valid_between(3000000000, 3000000000 + DAY);
}

SCENARIO(dates, across_2106)
{
	expect_valid_between((int64_t)UINT32_MAX - DAY, (int64_t)UINT32_MAX + DAY);
}

SCENARIO(dates, validation_time_overrides_the_clock)
{
	configure(.conf = format("validation-time %d", TREE_DATE));
	sim.first_date = 0;
	expect_true(resolve(SIGNED), REASON_VALIDATED);
}
