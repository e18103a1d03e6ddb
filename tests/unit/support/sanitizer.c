#include "sanitizer.h"

#include "base/bytes.h"

EXPORT const char *__asan_default_options(void);
__attribute__((weak)) int __lsan_do_recoverable_leak_check(void);

/*
 * Each test is a process, and these two would take a third of its time. Criterion ignores the
 * result of a leak check at exit anyway, so tests ask for one where it matters.
 */
const char *__asan_default_options(void)
{
	return "leak_check_at_exit=0:intercept_strstr=0";
}

bool sanitizer_finds_leaks(void)
{
	return __lsan_do_recoverable_leak_check && __lsan_do_recoverable_leak_check();
}
