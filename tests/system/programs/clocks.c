/* For LD_PRELOAD: adds to the date and the boot clock the two numbers in the file $CLOCK_SHIFT. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static long shift_of(clockid_t clock)
{
	const char *path = getenv("CLOCK_SHIFT");
	FILE *file = path ? fopen(path, "re") : NULL;
	char line[64], *rest;
	long date;

	if (!file || !fgets(line, sizeof line, file))
		abort();
	fclose(file);
	date = strtol(line, &rest, 10);
	return clock == CLOCK_REALTIME ? date : strtol(rest, NULL, 10);
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
	if (syscall(SYS_clock_gettime, clock, now))
		return -1;
	now->tv_sec += shift_of(clock);
	return 0;
}

time_t time(time_t *copy)
{
	struct timespec now = { 0 };

	clock_gettime(CLOCK_REALTIME, &now);
	if (copy)
		*copy = now.tv_sec;
	return now.tv_sec;
}
