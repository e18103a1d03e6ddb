#include "heap.h"

#include <stdlib.h>

#include "base/memory.h"

static size_t blocks, until_failure;
static bool failed;

static void *resize(void *block, size_t size)
{
	if (until_failure && !--until_failure) {
		failed = true;
		return NULL;
	}
	blocks += !block;
	return realloc(block, size);
}

static void release(void *block)
{
	blocks--;
	free(block);
}

void heap_watch(void)
{
	memory_use((struct allocator){ resize, release });
}

size_t heap_blocks(void)
{
	return blocks;
}

void heap_fail_after(size_t count)
{
	until_failure = count + 1;
	failed = false;
}

bool heap_failed(void)
{
	until_failure = 0;
	return failed;
}
