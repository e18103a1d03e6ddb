/* The allocator that the library gets: it keeps count, and fails on request. */
#ifndef STUBBORN_SIM_HEAP_H
#define STUBBORN_SIM_HEAP_H

#include "base/bytes.h"

extern struct heap {
	size_t live, peak; /* bytes */
	unsigned requests;
	unsigned fail_from, fail_to; /* these requests fail; the first is number 1 */
} heap;

/* Only while nothing is allocated. */
void heap_reset(void);

#endif
