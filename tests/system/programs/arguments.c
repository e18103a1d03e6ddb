/* Calls the native interface with faulty arguments, none of which may lead to a query. */
#include <errno.h>
#include <string.h>

#include "check.h"

#define TEN "aaaaaaaaaa"
#define LABEL TEN TEN TEN TEN TEN TEN

enum { OPT = 41, AXFR = 252 };

static const struct {
	const char *name, *subnet;
	unsigned flags;
	uint16_t type;
} faulty[] = {
	{ NULL, NULL, 0, A },
	{ "", NULL, 0, A },
	{ "a..example", NULL, 0, A },
	{ LABEL "aaaa.example", NULL, 0, A },
	{ LABEL "." LABEL "." LABEL "." LABEL "." LABEL, NULL, 0, A },
	{ "example", NULL, 0, 0 },
	{ "example", NULL, 0, OPT },
	{ "example", NULL, 0, AXFR },
	{ "example", NULL, 0x8000, A },
	{ "example", "", 0, A },
	{ "example", "192.0.2.0/33", 0, A },
	{ "example", "2001:db8::/129", 0, A },
	{ "example", LABEL LABEL, 0, A },
};

static void never(void *argument, struct stubborn_result *result)
{
	(void)argument, (void)result;
	abort();
}

static void check_lookups(struct stubborn_loop *loop)
{
	for (size_t i = 0; i < sizeof faulty / sizeof *faulty; i++) {
		struct stubborn_result *result = (void *)loop;
		struct stubborn_query *query = (void *)loop;

		printf("case %zu\n", i);
		errno = EDOM;
		CHECK(stubborn_lookup_for(NULL, faulty[i].name, faulty[i].type, faulty[i].flags,
					  faulty[i].subnet, &result) == EINVAL);
		CHECK(stubborn_start(loop, faulty[i].name, faulty[i].type, faulty[i].flags,
				     faulty[i].subnet, never, NULL, &query) == EINVAL);
		CHECK(!result && !query && errno == EDOM);
	}
	CHECK(stubborn_lookup(NULL, "example", A, 0, NULL) == EINVAL);
	CHECK(stubborn_start(NULL, "example", A, 0, NULL, never, NULL, NULL) == EINVAL);
	CHECK(stubborn_start(loop, "example", A, 0, NULL, NULL, NULL, NULL) == EINVAL);
	CHECK(stubborn_loop_timeout(loop) == -1);
}

static void check_configuration(void)
{
	char problem[128], cut[4];

	CHECK(stubborn_configure(NULL, (enum stubborn_source)3, "") == EINVAL);
	CHECK(stubborn_problem(NULL, 0, problem, sizeof problem) == ENOENT);
	CHECK(stubborn_configure(NULL, STUBBORN_SETTINGS, "cookies yes\ncolour red") == EINVAL);
	CHECK(!stubborn_problem(NULL, 0, problem, sizeof problem) && strstr(problem, ":2: colour"));
	CHECK(!stubborn_problem(NULL, 0, cut, sizeof cut) && strlen(cut) == sizeof cut - 1);
	CHECK(stubborn_problem(NULL, 1, problem, sizeof problem) == ENOENT);
	CHECK(!stubborn_configure(NULL, STUBBORN_SETTINGS, NULL));
	CHECK(stubborn_problem(NULL, 0, problem, sizeof problem) == ENOENT);
}

/* Faulty anchors are in force all the same, and fail every lookup. */
static void check_faulty_anchors(void)
{
	struct stubborn_result *result;

	CHECK(stubborn_configure(NULL, STUBBORN_ANCHORS, ". DS nonsense") == EINVAL);
	CHECK(!stubborn_lookup(NULL, "example.", A, 0, &result));
	CHECK(!strcmp(stubborn_result_text(result, STUBBORN_TEXT_REASON), "anchors-faulty"));
	CHECK(!stubborn_result_text(result, (enum stubborn_text)99));
	CHECK(!stubborn_result_record(result, STUBBORN_ANSWER, 0));
	CHECK(!stubborn_result_record(result, (enum stubborn_section)99, 0));
	stubborn_result_free(result);
}

int main(void)
{
	struct stubborn_loop *loop;

	CHECK(stubborn_loop_new(NULL, NULL) == EINVAL);
	CHECK(!stubborn_loop_new(NULL, &loop));
	check_lookups(loop);
	stubborn_loop_free(loop);
	check_configuration();
	check_faulty_anchors();
	CHECK(!stubborn_type_from_text(NULL) && !stubborn_type_from_text("TYPE65536"));
	CHECK(stubborn_type_from_text("MX") == 15 && stubborn_type_from_text("TYPE65") == 65);
	stubborn_result_free(NULL);
	stubborn_cancel(NULL);
	stubborn_loop_free(NULL);
	stubborn_free(NULL);
	return 0;
}
