/* A ceiling on the listener's memory. Past it allocations fail, which every caller survives. */
#ifndef STUBBORN_SERVE_HEAP_H
#define STUBBORN_SERVE_HEAP_H

#include "base/bytes.h"

/* Before anything is allocated. */
void heap_start_counting(void);

/* The ceiling is this much above HEAP_BESIDE_CACHE. */
void heap_allow_cache(size_t size);

size_t heap_used(void);

/* Whether new lookups should wait, so that cached answers can still be given. */
bool heap_is_tight(void);

#endif
