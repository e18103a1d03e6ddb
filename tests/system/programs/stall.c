/*
 * stall CACHED FIRST SECOND: while a loop is asking for FIRST and its keys, a callback starts a
 * thread that looks SECOND up, and then looks SECOND up too. Prints the reason that each gets.
 */
#include <pthread.h>

#include "check.h"

static void *look_up(void *name)
{
	struct stubborn_result *result;

	CHECK(!stubborn_lookup(NULL, name, A, 0, &result));
	puts(stubborn_result_text(result, STUBBORN_TEXT_REASON));
	stubborn_result_free(result);
	return NULL;
}

static void on_result(void *second, struct stubborn_result *result)
{
	pthread_t thread;

	stubborn_result_free(result);
	if (!second)
		return;
	CHECK(!pthread_create(&thread, NULL, look_up, second));
	/* Lets the thread ask first. Were it late, the test would only prove less. */
	poll(NULL, 0, 200);
	look_up(second);
	CHECK(!pthread_join(thread, NULL));
}

int main(int argc, char **argv)
{
	struct stubborn_loop *loop;

	CHECK(argc == 4 && !stubborn_loop_new(NULL, &loop));
	look_up(argv[1]);
	CHECK(!stubborn_start(loop, argv[2], A, 0, NULL, on_result, NULL, NULL));
	CHECK(!stubborn_start(loop, argv[1], A, 0, NULL, on_result, argv[3], NULL));
	run_loop(loop);
	stubborn_loop_free(loop);
	return 0;
}
