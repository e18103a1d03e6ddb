/* Every test here must fail. One that passes shows a way for the runner to overlook a failure. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "criterion/criterion.h"

#define MUST_FAIL(name, statement)                                                                 \
	Test(must_fail, name)                                                                      \
	{                                                                                          \
		statement;                                                                         \
	}

MUST_FAIL(fail, cr_assert_fail("with %s", "a message"))
MUST_FAIL(holds, cr_assert(false))
MUST_FAIL(holds_not, cr_assert_not(true))
MUST_FAIL(null, cr_assert_null(&environ))
MUST_FAIL(not_null, cr_assert_not_null(getenv("")))
MUST_FAIL(eq, cr_assert_eq(1ULL << 32, 0))
MUST_FAIL(neq, cr_assert_neq(1, 1))
MUST_FAIL(lt, cr_assert_lt(1, 1))
MUST_FAIL(leq, cr_assert_leq(2, 1))
MUST_FAIL(gt, cr_assert_gt(1, 1))
MUST_FAIL(geq, cr_assert_geq(1, 2))
MUST_FAIL(str_eq, cr_assert_str_eq("a", "ab"))
MUST_FAIL(str_neq, cr_assert_str_neq("a", "a"))
MUST_FAIL(str_empty, cr_assert_str_empty("a"))
MUST_FAIL(str_null, cr_assert_str_neq(NULL, "a"))
MUST_FAIL(arr_eq, cr_assert_arr_eq("a\0b", "a\0c", 3))
MUST_FAIL(arr_neq, cr_assert_arr_neq("ab", "ac", 1))
MUST_FAIL(killed, raise(SIGKILL))
MUST_FAIL(exits, exit(EXIT_SUCCESS))

Test(must_fail, hangs, .timeout = 1)
{
	sleep(10);
}

static void fail(void)
{
	cr_assert_fail();
}

TestSuite(set_up, .init = fail);
TestSuite(tear_down, .fini = fail);

Test(set_up, fails)
{
}

Test(tear_down, fails)
{
}
