#include "serve/heap.h"

#include <malloc.h>
#include <stdlib.h>

#include "base/memory.h"
#include "serve/limits.h"

static size_t used, ceiling = HEAP_BESIDE_CACHE;

static void *resize(void *block, size_t size)
{
	const size_t others = used - malloc_usable_size(block);

	if (others > ceiling || size > ceiling - others || !(block = realloc(block, size)))
		return NULL;
	used = others + malloc_usable_size(block);
	return block;
}

static void release(void *block)
{
	used -= malloc_usable_size(block);
	free(block);
}

void heap_start_counting(void)
{
	memory_use((struct allocator){ resize, release });
}

void heap_allow_cache(size_t size)
{
	ceiling = size + HEAP_BESIDE_CACHE;
}

size_t heap_used(void)
{
	return used;
}

bool heap_is_tight(void)
{
	return used > ceiling - HEAP_BESIDE_CACHE / 4;
}
