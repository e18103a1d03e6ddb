/*
 * allocator blocking|loop once|lasting NAME: looks NAME up in a new context, and then again for
 * each allocation that this took, with that one failing. Prints each round's outcome.
 */
#include <errno.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

/* Blocks are offset, so that one that reaches libc's free, or came from its malloc, is noticed. */
enum { OFFSET = sizeof(max_align_t), ROUNDS_AT_ONCE = 32 };

static long blocks, calls, failing_call;
static bool lasting;

static void *resize(void *block, size_t size)
{
	char *resized;

	if (++calls == failing_call || (lasting && calls > failing_call))
		return NULL;
	resized = realloc(block ? (char *)block - OFFSET : NULL, size + OFFSET);
	CHECK(resized != NULL);
	blocks += !block;
	return resized + OFFSET;
}

static void release(void *block)
{
	blocks--;
	free((char *)block - OFFSET);
}

static void keep(void *result, struct stubborn_result *value)
{
	*(struct stubborn_result **)result = value;
}

static struct stubborn_result *look_up(struct stubborn *context, const char *name, bool in_loop)
{
	struct stubborn_result *result = NULL;
	struct stubborn_loop *loop = NULL;
	int error = in_loop ? stubborn_loop_new(context, &loop)
			    : stubborn_lookup(context, name, A, 0, &result);

	if (loop) {
		error = stubborn_start(loop, name, A, 0, NULL, keep, &result, NULL);
		run_loop(loop);
	}
	stubborn_loop_free(loop);
	CHECK(!error || (error == ENOMEM && !result));
	return result;
}

static void print_outcome(const struct stubborn_result *result)
{
	const struct stubborn_record *record =
		result ? stubborn_result_record(result, STUBBORN_ANSWER, 0) : NULL;

	printf("%s %s\n", result ? stubborn_result_text(result, STUBBORN_TEXT_REASON) : "ENOMEM",
	       record ? record->text : "-");
}

static void play_round(const char *name, bool in_loop)
{
	const int descriptors = open_descriptors();
	struct stubborn_result *result;
	struct stubborn *context;

	calls = 0;
	context = stubborn_new();
	result = context ? look_up(context, name, in_loop) : NULL;
	stubborn_free(context);
	print_outcome(result);
	stubborn_result_free(result);
	CHECK(blocks == 0 && open_descriptors() == descriptors && !fflush(stdout));
}

static bool reap(void)
{
	int status = 0;
	const bool any = wait(&status) > 0;

	CHECK(status == 0);
	return any;
}

int main(int argc, char **argv)
{
	bool in_loop;

	CHECK(argc == 4);
	in_loop = !strcmp(argv[1], "loop");
	CHECK(stubborn_set_allocator(NULL, release) == EINVAL);
	CHECK(stubborn_set_allocator(resize, NULL) == EINVAL);
	CHECK(!stubborn_set_allocator(resize, release));
	play_round(argv[3], in_loop);
	CHECK(stubborn_set_allocator(realloc, free) == EBUSY);

	/* A lookup that could not take its reply in waits for another, so the rounds overlap. */
	setenv("RES_OPTIONS", "timeout:1 attempts:1", 1);
	lasting = !strcmp(argv[2], "lasting");
	for (failing_call = 1; failing_call <= calls; failing_call++) {
		const pid_t child = fork();

		CHECK(child >= 0);
		if (!child) {
			play_round(argv[3], in_loop);
			return 0;
		}
		if (failing_call >= ROUNDS_AT_ONCE)
			reap();
	}
	while (reap())
		;
	return 0;
}
