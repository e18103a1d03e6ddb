/*
 * Uses one context and one loop as its arguments say, then runs the loop until it is idle. Each
 * result is a line: NAME REASON DATA...
 *
 *     start NAME    block NAME    cancel NAME    for SUBNET (applies to the lookups after it)
 *     step (processes once, without waiting)     run (until idle)     quit (frees a busy loop)
 *     await (runs until the latest lookup's callback)
 *     then (what follows is done inside the next callback)
 */
#include <string.h>

#include "check.h"

enum { LOOKUPS_MAX = 512 };

static struct lookup {
	const char *name;
	struct stubborn_query *query; /* NULL once it has ended */
} lookups[LOOKUPS_MAX];

static size_t lookup_count;
static struct stubborn *context;
static struct stubborn_loop *loop;
static const char *subnet;
static char **deferred;

static void obey(char **words);

static void print_result(const char *name, struct stubborn_result *result)
{
	const struct stubborn_record *record;

	CHECK(result != NULL);
	printf("%s %s", name, stubborn_result_text(result, STUBBORN_TEXT_REASON));
	for (size_t i = 0; (record = stubborn_result_record(result, STUBBORN_ANSWER, i)); i++)
		printf(" %s", record->text);
	printf("\n");
	stubborn_result_free(result);
}

static void on_result(void *argument, struct stubborn_result *result)
{
	struct lookup *lookup = argument;
	char **words = deferred;

	CHECK(lookup->query != NULL);
	lookup->query = NULL;
	print_result(lookup->name, result);
	deferred = NULL;
	if (words)
		obey(words);
}

static void start(const char *name)
{
	struct lookup *lookup = &lookups[lookup_count++];

	CHECK(lookup_count <= LOOKUPS_MAX);
	lookup->name = name;
	CHECK(!stubborn_start(loop, name, A, 0, subnet, on_result, lookup, &lookup->query));
}

static void block(const char *name)
{
	struct stubborn_result *result;

	CHECK(!stubborn_lookup_for(context, name, A, 0, subnet, &result));
	print_result(name, result);
}

static void cancel(const char *name)
{
	struct lookup *lookup = lookups;

	while (!lookup->query || strcmp(lookup->name, name) != 0)
		CHECK(++lookup < lookups + lookup_count);
	stubborn_cancel(lookup->query);
	lookup->query = NULL;
}

static void await_latest(void)
{
	while (lookups[lookup_count - 1].query)
		turn_loop(loop);
}

static void obey(char **words)
{
	for (const char *word; !deferred && (word = *words++);) {
		if (!strcmp(word, "start")) {
			start(*words++);
		} else if (!strcmp(word, "block")) {
			block(*words++);
		} else if (!strcmp(word, "cancel")) {
			cancel(*words++);
		} else if (!strcmp(word, "for")) {
			subnet = *words++;
		} else if (!strcmp(word, "step")) {
			stubborn_loop_process(loop);
		} else if (!strcmp(word, "run")) {
			run_loop(loop);
		} else if (!strcmp(word, "await")) {
			await_latest();
		} else if (!strcmp(word, "then")) {
			deferred = words;
		} else {
			CHECK(!strcmp(word, "quit"));
			stubborn_loop_free(loop);
			loop = NULL;
		}
	}
}

int main(int argc, char **argv)
{
	const int descriptors = open_descriptors();
	int when_idle;

	context = stubborn_new();
	CHECK(argc > 1 && context && !stubborn_loop_new(context, &loop));
	when_idle = open_descriptors();
	obey(argv + 1);
	if (loop) {
		run_loop(loop);
		CHECK(open_descriptors() == when_idle);
	}
	stubborn_loop_free(loop);
	stubborn_free(context);
	CHECK(!deferred && open_descriptors() == descriptors);
	return 0;
}
