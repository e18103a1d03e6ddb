/*
 * jumper FIRST SECOND THIRD: leaves lookups by longjmp, as some programs do from a SIGALRM handler.
 * It jumps out of its own poll, where such a signal nearly always arrives. Needs clocks.c.
 */
#include <netdb.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>

#include "check.h"

static _Thread_local enum { POLLS, JUMPS, PAUSES } habit;
static sem_t paused, resumed;
static jmp_buf escape;

int poll(struct pollfd *entries, nfds_t count, int timeout)
{
	if (habit == JUMPS)
		longjmp(escape, 1);
	if (habit == PAUSES) {
		habit = POLLS;
		sem_post(&paused);
		sem_wait(&resumed);
	}
	return ppoll(entries, count,
		     &(struct timespec){ timeout / 1000, timeout % 1000 * 1000000L }, NULL);
}

static void *look_up(void *name)
{
	struct addrinfo *list;

	CHECK(!getaddrinfo(name, NULL, &(struct addrinfo){ .ai_family = AF_INET }, &list));
	freeaddrinfo(list);
	return NULL;
}

static void *look_up_with_a_pause(void *name)
{
	habit = PAUSES;
	return look_up(name);
}

static void abandon(char *name)
{
	habit = JUMPS;
	if (!setjmp(escape)) {
		look_up(name);
		CHECK(!"a lookup that waits");
	}
	habit = POLLS;
	overwrite_stack();
}

static void let_a_minute_pass(void)
{
	const char *path = getenv("CLOCK_SHIFT");
	FILE *file = path ? fopen(path, "we") : NULL;

	CHECK(file && fputs("60 60\n", file) >= 0 && !fclose(file));
}

int main(int argc, char **argv)
{
	pthread_t thread;

	CHECK(argc == 4 && !sem_init(&paused, 0, 0) && !sem_init(&resumed, 0, 0));
	look_up(argv[1]);

	/* While it waits for another thread's answer. */
	CHECK(!pthread_create(&thread, NULL, look_up_with_a_pause, argv[2]));
	sem_wait(&paused);
	abandon(argv[2]);
	sem_post(&resumed);
	CHECK(!pthread_join(thread, NULL));

	/* While it asks. */
	abandon(argv[3]);
	let_a_minute_pass();
	CHECK(!pthread_create(&thread, NULL, look_up, argv[3]) && !pthread_join(thread, NULL));
	return 0;
}
