/* How a call on a non-blocking stream says that it is not ready. */
#ifndef STUBBORN_OS_WOULD_BLOCK_H
#define STUBBORN_OS_WOULD_BLOCK_H

#include <errno.h>
#include <stdbool.h>
#include <sys/types.h>

/* For the result of send or recv, while errno is still theirs. */
static inline bool would_block(ssize_t result)
{
	return result < 0 && (errno == EAGAIN || errno == EINTR);
}

#endif
