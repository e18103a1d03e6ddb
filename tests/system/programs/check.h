/* What the programs that test the native interface have in common. */
#ifndef STUBBORN_TESTS_CHECK_H
#define STUBBORN_TESTS_CHECK_H

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <stubborn.h>

enum { A = 1 };

#define CHECK(condition) check(condition, __LINE__, #condition)

static inline void check(int holds, int line, const char *condition)
{
	if (holds)
		return;
	fprintf(stderr, "line %d: expected %s\n", line, condition);
	exit(1);
}

static inline int open_descriptors(void)
{
	int count = 0;

	for (int fd = 0; fd < 1024; fd++)
		count += fcntl(fd, F_GETFD) >= 0;
	return count;
}

/* After a longjmp, so that nothing can go on using the frames that were left. */
__attribute__((noinline, unused)) static void overwrite_stack(void)
{
	volatile char filler[65536];

	for (size_t i = 0; i < sizeof filler; i++)
		filler[i] = -1;
}

static inline void turn_loop(struct stubborn_loop *loop)
{
	struct pollfd entry = { .fd = stubborn_loop_descriptor(loop), .events = POLLIN };

	CHECK(poll(&entry, 1, stubborn_loop_timeout(loop)) >= 0);
	stubborn_loop_process(loop);
}

static inline void run_loop(struct stubborn_loop *loop)
{
	while (stubborn_loop_timeout(loop) >= 0)
		turn_loop(loop);
}

#endif
