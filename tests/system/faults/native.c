/* The native interface. An outcome is a reason and the data that sorts last. */
#include <errno.h>
#include <string.h>

#include "subject.h"

static struct stubborn *context;

static void describe(int error, struct stubborn_result *result, char outcome[OUTCOME_SIZE])
{
	const struct stubborn_record *last = NULL, *record;

	if (!result) {
		snprintf(outcome, OUTCOME_SIZE, "errno-%d", error ? error : ENOMEM);
		return;
	}
	/* Servers shuffle records. */
	for (size_t i = 0; (record = stubborn_result_record(result, STUBBORN_ANSWER, i)); i++)
		last = !last || strcmp(record->text, last->text) > 0 ? record : last;
	snprintf(outcome, OUTCOME_SIZE, "%s%s%s",
		 stubborn_result_text(result, STUBBORN_TEXT_REASON), last ? " " : "",
		 last ? last->text : "");
	stubborn_result_free(result);
}

static bool has_context(void)
{
	return context || (context = stubborn_new());
}

static void by_blocking(const char *name, char outcome[OUTCOME_SIZE])
{
	struct stubborn_result *result = NULL;
	const int error = has_context()
				  ? stubborn_lookup(context, name, A, STUBBORN_SEARCH, &result)
				  : ENOMEM;

	describe(error, result, outcome);
}

static void keep(void *result, struct stubborn_result *value)
{
	*(struct stubborn_result **)result = value;
}

static void by_loop(const char *name, char outcome[OUTCOME_SIZE])
{
	struct stubborn_result *result = NULL;
	struct stubborn_loop *loop = NULL;
	int error = has_context() ? stubborn_loop_new(context, &loop) : ENOMEM;

	if (!error)
		error = stubborn_start(loop, name, A, STUBBORN_SEARCH, NULL, keep, &result, NULL);
	for (int timeout; !error && (timeout = stubborn_loop_timeout(loop)) >= 0;) {
		struct pollfd entry = { stubborn_loop_descriptor(loop), POLLIN, 0 };

		/* This may fail like any other call. */
		poll(&entry, 1, timeout);
		stubborn_loop_process(loop);
	}
	stubborn_loop_free(loop);
	describe(error, result, outcome);
}

/* Makes the mistakes that a sweep must notice. */
static void carelessly(const char *name, char outcome[OUTCOME_SIZE])
{
	FILE *file = fopen("/dev/null", "r");
	char *volatile first = strdup(name), *volatile second = strdup(name);

	snprintf(outcome, OUTCOME_SIZE, "%s", second ? "validated" : "validated 203.0.113.66");
	if (!second)
		return; /* NOLINT(clang-analyzer-unix.Malloc) */
	free(first);
	free(second);
	if (file)
		fclose(file);
}

const struct way ways[] = {
	{ "blocking", by_blocking },
	{ "loop", by_loop },
	{ "careless", carelessly },
	{ NULL, NULL },
};

void ways_clear(void)
{
	stubborn_free(context);
	context = NULL;
}

void ways_prepare(void)
{
}
