#include "heap.h"

#include <stdlib.h>

#include "base/memory.h"

struct heap heap;

union header {
	size_t size;
	max_align_t alignment;
};

static void *resize(void *block, size_t size)
{
	union header *header = block ? (union header *)block - 1 : NULL;
	const size_t old_size = header ? header->size : 0;

	if (++heap.requests == heap.fail_from)
		heap.failed_size = size;
	if (heap.requests >= heap.fail_from && heap.requests <= heap.fail_to &&
	    (!heap.only_alike || size == heap.failed_size))
		return NULL;
	header = realloc(header, sizeof *header + size);
	if (!header)
		abort();
	header->size = size;
	heap.live = heap.live - old_size + size;
	heap.peak = heap.live > heap.peak ? heap.live : heap.peak;
	return header + 1;
}

static void release(void *block)
{
	union header *header = (union header *)block - 1;

	heap.live -= header->size;
	free(header);
}

void heap_reset(void)
{
	heap = (struct heap){ 0 };
	memory_use((struct allocator){ resize, release });
}
