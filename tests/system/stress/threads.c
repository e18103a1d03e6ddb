/*
 * threads RELOADS: 64 threads look names up in every way, while the main one reloads the settings
 * that many times and forks children that look names up too. Prints how much was done.
 */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mix.h"

#ifndef SANITIZED
#define SANITIZED 0
#endif

enum { THREADS = 64, LOOKUPS_PER_RELOAD = 500, LOOP_SIZE = 8, CHILD_SECONDS = 100 };

static struct stubborn *own_context;

/* Relaxed, so that they put no order between the threads that could hide a race. */
static atomic_uint dealt;
static atomic_bool stopping;

static unsigned deal(unsigned count)
{
	return atomic_fetch_add_explicit(&dealt, count, memory_order_relaxed);
}

static void *work(void *argument)
{
	const unsigned role = *(const unsigned *)argument;
	/* The process's context is the one that libc's functions use. */
	struct stubborn *context = role / 4 % 2 ? own_context : NULL;

	do {
		if (role % 4 == 3)
			ask_in_loop(context, deal(LOOP_SIZE), LOOP_SIZE, role / 8 % 2);
		else if (role % 4 == 2)
			ask_blocking(context, deal(1));
		else
			ask_libc(deal(1));
	} while (!atomic_load_explicit(&stopping, memory_order_relaxed));
	return NULL;
}

/*
 * ThreadSanitizer sees nothing in the child of a threaded process, and may leave its own allocator
 * locked there. Such a child leaves at once, and not through the sanitizer's _exit.
 */
static _Noreturn void be_child(unsigned first)
{
	if (SANITIZED)
		syscall(SYS_exit_group, 0);
	alarm(CHILD_SECONDS);
	ask_libc(first);
	ask_async(first + 4);
	ask_blocking(own_context, first + 1);
	ask_in_loop(NULL, first + 2, 2, false);
	_exit(0);
}

static void fork_and_wait(void)
{
	const pid_t child = fork();
	int status;

	if (!child)
		be_child(deal(0));
	CHECK(child > 0 && waitpid(child, &status, 0) == child);
	if (WIFSIGNALED(status))
		psignal(WTERMSIG(status), "the child ended");
	CHECK(status == 0);
}

int main(int argc, char **argv)
{
	const int descriptors = open_descriptors();
	pthread_t threads[THREADS];
	unsigned roles[THREADS], reloads;

	CHECK(argc == 2 && (own_context = stubborn_new()));
	reloads = (unsigned)strtoul(argv[1], NULL, 10);
	for (unsigned i = 0; i < THREADS; i++) {
		roles[i] = i;
		CHECK(!pthread_create(&threads[i], NULL, work, &roles[i]));
	}
	for (unsigned i = 0; i < reloads; i++) {
		const unsigned due = deal(0) + LOOKUPS_PER_RELOAD;

		/* Just after a reload, when most is going on. */
		fork_and_wait();
		while (deal(0) < due)
			usleep(1000);
		reload(i % 2 ? own_context : NULL);
	}
	stopping = true;
	for (unsigned i = 0; i < THREADS; i++)
		CHECK(!pthread_join(threads[i], NULL));
	stubborn_free(own_context);
	CHECK(!stubborn_configure(NULL, STUBBORN_SETTINGS, "") &&
	      open_descriptors() == descriptors);
	printf("%u lookups, %u reloads and forks\n", deal(0), reloads);
	return 0;
}
