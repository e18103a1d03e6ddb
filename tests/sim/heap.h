/* The allocator that the library gets: it keeps count, and fails on request. */
#ifndef STUBBORN_SIM_HEAP_H
#define STUBBORN_SIM_HEAP_H

#include "base/bytes.h"

extern struct heap {
	size_t live, peak; /* bytes */
	unsigned requests;
	unsigned fail_from, fail_to; /* these requests fail; the first is number 1 */
	bool only_alike;             /* but only those of the same size as the first of them */
	size_t failed_size;
} heap;

/* Only while nothing is allocated. */
void heap_reset(void);

#endif
