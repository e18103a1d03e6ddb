#include "base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>

static struct allocator current = { realloc, free };
static atomic_bool used;
static atomic_uint shortages;

void memory_use(struct allocator allocator)
{
	current = allocator;
}

bool memory_was_used(void)
{
	return atomic_load_explicit(&used, memory_order_relaxed);
}

unsigned memory_shortages(void)
{
	return atomic_load(&shortages);
}

void memory_note_shortage(void)
{
	atomic_fetch_add(&shortages, 1);
}

static void *counted(void *block)
{
	if (!block)
		memory_note_shortage();
	return block;
}

void *memory_resize(void *block, size_t size)
{
	if (!memory_was_used())
		atomic_store(&used, true);
	return counted(current.resize(block, size ? size : 1));
}

void *memory_alloc(size_t size)
{
	/* realloc would do, a little more slowly. */
	if (memory_was_used() && current.resize == realloc && size)
		return counted(malloc(size));
	return memory_resize(NULL, size);
}

void *memory_zeroed(size_t size)
{
	void *block = memory_alloc(size);

	return block ? memset(block, 0, size) : NULL;
}

char *memory_copy_string(const char *string)
{
	size_t size = strlen(string) + 1;
	char *copy = memory_alloc(size);

	return copy ? memcpy(copy, string, size) : NULL;
}

void memory_free(void *block)
{
	if (block)
		current.release(block);
}
