/* The two clocks. */
#ifndef STUBBORN_OS_CLOCK_H
#define STUBBORN_OS_CLOCK_H

#include <stdint.h>

#define NEVER UINT64_MAX

enum { MS_PER_SECOND = 1000 };

struct moment {
	uint64_t ms;  /* for timers and TTLs: never 0, never steps, and counts time in suspend */
	int64_t date; /* for signatures: seconds since 1970 */
};

struct moment clock_now(void);
uint64_t clock_ms(void);

/* What is left until `time`, as poll takes it. */
int clock_timeout_until(uint64_t time);

static inline uint64_t seconds_to_ms(uint32_t seconds)
{
	return (uint64_t)seconds * MS_PER_SECOND;
}

#endif
