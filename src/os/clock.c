#include "os/clock.h"

#include <time.h>

struct moment clock_now(void)
{
	struct timespec since_boot = { 0 };

	clock_gettime(CLOCK_BOOTTIME, &since_boot);
	return (struct moment){ .ms = 1 + (uint64_t)since_boot.tv_sec * MS_PER_SECOND +
				      (uint64_t)since_boot.tv_nsec / 1000000,
				.date = time(NULL) };
}
