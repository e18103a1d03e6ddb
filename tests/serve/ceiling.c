#include <criterion/criterion.h>

#include "base/memory.h"
#include "serve/heap.h"

static const size_t mib = (size_t)1024 * 1024;

TestSuite(ceiling, .init = heap_start_counting);

Test(ceiling, it_is_64_mib_beside_the_cache)
{
	void *block;

	heap_allow_cache(8 * mib);
	cr_assert_not(memory_alloc(72 * mib + 1));
	block = memory_alloc(71 * mib);
	cr_assert(block && heap_used() >= 71 * mib);
	cr_assert_not(memory_alloc(mib + 1) || memory_resize(block, 72 * mib + 1));
	memory_free(block);
	cr_assert_eq(heap_used(), 0);
}

Test(ceiling, the_heap_is_tight_from_48_mib)
{
	void *first, *second;

	heap_allow_cache(8 * mib);
	first = memory_alloc(55 * mib);
	cr_assert(first && !heap_is_tight());
	second = memory_alloc(mib + 1);
	cr_assert(second && heap_is_tight());
	memory_free(second);
	cr_assert_not(heap_is_tight());
	memory_free(first);
}

Test(ceiling, lowering_it_below_what_is_used_refuses_more)
{
	void *block;

	heap_allow_cache(8 * mib);
	block = memory_alloc(70 * mib);
	heap_allow_cache(0);
	cr_assert(block && !memory_alloc(1));
	memory_free(block);
}
