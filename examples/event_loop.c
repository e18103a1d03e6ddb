/*
 * Looks up all its arguments at once, from one thread.
 *
 *     cc event_loop.c $(pkg-config --cflags --libs stubborn)
 *     ./a.out NAME...
 */
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <stubborn.h>

static void on_result(void *name, struct stubborn_result *result)
{
	const struct stubborn_record *record;

	printf("%s %s", (const char *)name,
	       result ? stubborn_result_text(result, STUBBORN_TEXT_VERDICT) : "no-memory");
	for (size_t i = 0; result && (record = stubborn_result_record(result, STUBBORN_ANSWER, i));
	     i++)
		printf(" %s", record->text);
	printf("\n");
	stubborn_result_free(result);
}

int main(int argc, char **argv)
{
	struct stubborn_loop *loop;
	int error = stubborn_loop_new(NULL, &loop);

	for (int i = 1; i < argc && !error; i++)
		error = stubborn_start(loop, argv[i], stubborn_type_from_text("A"), 0, NULL,
				       on_result, argv[i], NULL);
	for (int timeout; !error && (timeout = stubborn_loop_timeout(loop)) >= 0;) {
		struct pollfd entry = { .fd = stubborn_loop_descriptor(loop), .events = POLLIN };

		poll(&entry, 1, timeout);
		stubborn_loop_process(loop);
	}
	stubborn_loop_free(loop);
	if (error)
		fprintf(stderr, "%s\n", strerror(error));
	return error != 0;
}
