/*
 * The one lock behind all state that threads share. It is held only for short work in memory,
 * never twice, and across fork, so that a child inherits that state whole.
 */
#ifndef STUBBORN_OS_LOCK_H
#define STUBBORN_OS_LOCK_H

void lock_take(void);
void lock_release(void);

/* Changes in the child of each later fork, where the other threads are gone. */
unsigned lock_fork_generation(void);

/*
 * Brackets work in code that has locks of its own and does not prepare them for fork. Any number
 * of threads may be inside; fork waits until none is. Call these without the lock.
 */
void lock_defer_fork(void);
void lock_allow_fork(void);

#endif
