/* All of the library's own allocations. Each may fail, and then returns NULL. */
#ifndef STUBBORN_BASE_MEMORY_H
#define STUBBORN_BASE_MEMORY_H

#include "base/bytes.h"

struct allocator {
	void *(*resize)(void *block, size_t size); /* as realloc */
	void (*release)(void *block);
};

/* Replaces the allocator. Only while no block is live and no other thread is in the library. */
void memory_use(struct allocator allocator);

bool memory_was_used(void);

/* Counts this process's failed allocations, and system calls that lacked resources. */
unsigned memory_shortages(void);
void memory_note_shortage(void);

MUST_CHECK void *memory_alloc(size_t size);
MUST_CHECK void *memory_zeroed(size_t size);
MUST_CHECK char *memory_copy_string(const char *string);

/* On failure the old block stays valid. */
MUST_CHECK void *memory_resize(void *block, size_t size);

/* Accepts NULL. */
void memory_free(void *block);

#endif
