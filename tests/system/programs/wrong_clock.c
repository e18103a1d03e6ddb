/* For LD_PRELOAD: adds CLOCK_ERROR seconds to what time() says. */
#include <stdlib.h>
#include <time.h>

time_t time(time_t *out)
{
	const char *error = getenv("CLOCK_ERROR");
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	now.tv_sec += error ? strtol(error, NULL, 10) : 0;
	if (out)
		*out = now.tv_sec;
	return now.tv_sec;
}
