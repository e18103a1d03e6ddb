/*
 * A firmware's use of the resolver: one getaddrinfo call. With COUNT_HEAP it also prints the most
 * heap that was in use at once, for which malloc and its kin must be wrapped by the linker.
 */
#include <netdb.h>
#include <stddef.h>

#ifdef COUNT_HEAP
#include <malloc.h>
#include <stdio.h>

void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
void *__wrap_realloc(void *block, size_t size);
void *__wrap_malloc(size_t size);
void __wrap_free(void *block);
void *__real_malloc(size_t size);

static size_t in_use, peak;
static int depth; /* musl's realloc calls malloc and free */

static void *count(void *block, size_t given_back)
{
	if (--depth || !block)
		return block;
	in_use += malloc_usable_size(block) - given_back;
	peak = in_use > peak ? in_use : peak;
	return block;
}

void *__wrap_malloc(size_t size)
{
	depth++;
	return count(__real_malloc(size), 0);
}

void *__wrap_realloc(void *block, size_t size)
{
	const size_t before = malloc_usable_size(block);

	depth++;
	return count(__real_realloc(block, size), before);
}

void __wrap_free(void *block)
{
	in_use -= depth ? 0 : malloc_usable_size(block);
	__real_free(block);
}
#endif

int main(int argc, char **argv)
{
	struct addrinfo *list;
	const int failed = argc < 2 || getaddrinfo(argv[1], NULL, NULL, &list);

#ifdef COUNT_HEAP
	printf("%zu\n", peak);
#endif
	return failed;
}
