#include "os/lock.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "os/clock.h"

/* A thread in dlopen may itself be waiting for the one that forks, if that is in a constructor. */
enum { FORK_WAIT_MAX = 5 * MS_PER_SECOND };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t fork_handlers = PTHREAD_ONCE_INIT;
static atomic_uint deferring;
static unsigned generation;
static bool inherited_handlers;

static void before_fork(void)
{
	const uint64_t limit = clock_ms() + FORK_WAIT_MAX;

	pthread_mutex_lock(&mutex);
	while (atomic_load(&deferring) && clock_ms() < limit)
		sched_yield();
}

static void in_child(void)
{
	generation++;
	inherited_handlers = true;
	lock_release();
}

static void register_fork_handlers(void)
{
	/* A child runs this again if its parent forked before pthread_once had finished. */
	if (!inherited_handlers)
		pthread_atfork(before_fork, lock_release, in_child);
}

void lock_take(void)
{
	pthread_once(&fork_handlers, register_fork_handlers);
	pthread_mutex_lock(&mutex);
}

void lock_release(void)
{
	pthread_mutex_unlock(&mutex);
}

unsigned lock_fork_generation(void)
{
	pthread_once(&fork_handlers, register_fork_handlers);
	return generation;
}

void lock_defer_fork(void)
{
	lock_take();
	atomic_fetch_add(&deferring, 1);
	lock_release();
}

void lock_allow_fork(void)
{
	atomic_fetch_sub(&deferring, 1);
}
