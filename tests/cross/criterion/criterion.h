/*
 * The part of Criterion that the tests use, for scripts/test-cross. Debian 12 has no Criterion for
 * armhf, and Criterion starts each test with exec, which leaves qemu-user.
 */
#ifndef STUBBORN_CROSS_CRITERION_H
#define STUBBORN_CROSS_CRITERION_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

/* A test, or without a body the settings of a suite. */
struct cross_entry {
	const char *suite, *name;
	void (*body)(void);
	void (*init)(void);
	void (*fini)(void);
	unsigned timeout; /* in seconds */
	struct cross_entry *next;
};

void cross_register(struct cross_entry *entry);
_Noreturn void cross_fail(const char *file, int line, const char *claim, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

/* The order of two strings. A null one fails the test. */
int cross_compare(const char *file, int line, const char *left, const char *right);

#define CROSS_ENTRY(id, ...)                                                                       \
	__attribute__((constructor)) static void id(void)                                          \
	{                                                                                          \
		static struct cross_entry entry = { __VA_ARGS__ };                                 \
		cross_register(&entry);                                                            \
	}

#define TestSuite(group, ...) CROSS_ENTRY(cross_suite_##group, .suite = #group, __VA_ARGS__)

#define Test(group, test, ...)                                                                     \
	static void cross_body_##group##_##test(void);                                             \
	CROSS_ENTRY(cross_test_##group##_##test, .suite = #group, .name = #test,                   \
		    .body = cross_body_##group##_##test, __VA_ARGS__)                              \
	static void cross_body_##group##_##test(void)

/* The message is optional; the space keeps its format from being empty. */
#define CROSS_CHECK(holds, claim, ...)                                                             \
	((holds) ? (void)0 : cross_fail(__FILE__, __LINE__, claim, " " __VA_ARGS__))
#define CROSS_VALUES(a, op, b, ...) CROSS_CHECK((a)op(b), #a " " #op " " #b, __VA_ARGS__)
#define CROSS_STRINGS(a, op, b, ...)                                                               \
	CROSS_CHECK(cross_compare(__FILE__, __LINE__, a, b) op 0, #a " " #op " " #b, __VA_ARGS__)
#define CROSS_ARRAYS(a, op, b, size, ...)                                                          \
	CROSS_CHECK(memcmp(a, b, size) op 0, #a " " #op " " #b, __VA_ARGS__)

#define cr_assert_fail(...) cross_fail(__FILE__, __LINE__, "unreached", " " __VA_ARGS__)
#define cr_assert(holds, ...) CROSS_CHECK(holds, #holds, __VA_ARGS__)
#define cr_assert_not(holds, ...) CROSS_CHECK(!(holds), "not " #holds, __VA_ARGS__)
#define cr_assert_null(a, ...) CROSS_VALUES(a, ==, NULL, __VA_ARGS__)
#define cr_assert_not_null(a, ...) CROSS_VALUES(a, !=, NULL, __VA_ARGS__)
#define cr_assert_eq(a, b, ...) CROSS_VALUES(a, ==, b, __VA_ARGS__)
#define cr_assert_neq(a, b, ...) CROSS_VALUES(a, !=, b, __VA_ARGS__)
#define cr_assert_lt(a, b, ...) CROSS_VALUES(a, <, b, __VA_ARGS__)
#define cr_assert_leq(a, b, ...) CROSS_VALUES(a, <=, b, __VA_ARGS__)
#define cr_assert_gt(a, b, ...) CROSS_VALUES(a, >, b, __VA_ARGS__)
#define cr_assert_geq(a, b, ...) CROSS_VALUES(a, >=, b, __VA_ARGS__)
#define cr_assert_str_eq(a, b, ...) CROSS_STRINGS(a, ==, b, __VA_ARGS__)
#define cr_assert_str_neq(a, b, ...) CROSS_STRINGS(a, !=, b, __VA_ARGS__)
#define cr_assert_str_empty(a) cr_assert_str_eq(a, "")
#define cr_assert_arr_eq(a, b, size, ...) CROSS_ARRAYS(a, ==, b, size, __VA_ARGS__)
#define cr_assert_arr_neq(a, b, size, ...) CROSS_ARRAYS(a, !=, b, size, __VA_ARGS__)

#endif
