/* An allocator for the product that counts its blocks and can run out. */
#ifndef STUBBORN_TESTS_HEAP_H
#define STUBBORN_TESTS_HEAP_H

#include <stdbool.h>
#include <stddef.h>

/* Call before the product holds any block that it will free. */
void heap_watch(void);
size_t heap_blocks(void);

/* Lets `count` allocations succeed, and fails the next one only. */
void heap_fail_after(size_t count);
/* Whether that failure came. It will not come later. */
bool heap_failed(void);

#endif
