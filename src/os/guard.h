/* Brackets system calls that the host program must not notice: no cancellation, and errno kept. */
#ifndef STUBBORN_OS_GUARD_H
#define STUBBORN_OS_GUARD_H

#include <errno.h>
#include <pthread.h>

struct guard {
	int saved_errno, cancel_state;
};

static inline struct guard guard_enter(void)
{
	struct guard guard = { .saved_errno = errno };

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &guard.cancel_state);
	return guard;
}

static inline void guard_leave(struct guard guard)
{
	pthread_setcancelstate(guard.cancel_state, NULL);
	errno = guard.saved_errno;
}

#endif
