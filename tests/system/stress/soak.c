/*
 * soak PERIODS LOOKUPS: makes that many lookups in each period, a third each through libc, blocking
 * calls and loops, and then reloads. Prints for each period: the bytes of heap in use with full and
 * with empty caches, the resident bytes, and the open descriptors.
 */
#include <malloc.h>
#include <string.h>
#include <unistd.h>

#include "mix.h"

enum { SHARE = 20 };

static long resident_bytes(void)
{
	FILE *file = fopen("/proc/self/statm", "r");
	char line[128];

	CHECK(file && fgets(line, sizeof line, file) && !fclose(file));
	return strtol(strchr(line, ' '), NULL, 10) * sysconf(_SC_PAGESIZE);
}

static size_t heap_bytes(void)
{
	const struct mallinfo2 heap = mallinfo2();

	return heap.uordblks + heap.hblkhd;
}

int main(int argc, char **argv)
{
	struct stubborn *context = stubborn_new();
	unsigned long periods, lookups;
	unsigned number = 0;

	CHECK(argc == 3 && context);
	periods = strtoul(argv[1], NULL, 10);
	lookups = strtoul(argv[2], NULL, 10);
	for (unsigned long period = 1; period <= periods; period++) {
		size_t full;

		for (; number < period * lookups; number += 3 * SHARE) {
			for (unsigned i = 0; i < SHARE; i++) {
				ask_libc(number + i);
				ask_blocking(context, number + SHARE + i);
			}
			ask_in_loop(context, number + 2 * SHARE, SHARE, false);
		}
		full = heap_bytes();
		reload(context);
		/* libc's side notices at its next lookup. */
		ask_libc(0);
		printf("%zu %zu %ld %d\n", full, heap_bytes(), resident_bytes(),
		       open_descriptors());
	}
	return 0;
}
