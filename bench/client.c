/*
 * client WARM-UP MODE NAME COUNT: looks WARM-UP up (unless it is "-"), then times COUNT lookups.
 *   same      NAME each time
 *   distinct  n0.NAME, n1.NAME, ...
 *   threads   NAME each time, COUNT times in each of two threads
 * Prints the microseconds for one lookup, and by how many KiB the resident and the private memory
 * grew meanwhile.
 */
#include "client.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char *name;
static long count;
static bool distinct;

static double microseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static long kibibytes(const char *field)
{
	FILE *file = fopen("/proc/self/smaps_rollup", "r");
	char line[128];
	long value = 0;

	while (file && fgets(line, sizeof line, file))
		if (!strncmp(line, field, strlen(field)))
			value = strtol(line + strlen(field), NULL, 10);
	if (file)
		fclose(file);
	return value;
}

static void *look_up(void *unused)
{
	char numbered[300];

	for (long i = 0; i < count; i++) {
		if (distinct)
			snprintf(numbered, sizeof numbered, "n%ld.%s", i, name);
		if (!resolve(distinct ? numbered : name))
			exit(1);
	}
	return unused;
}

int main(int argc, char **argv)
{
	long resident, private;
	pthread_t second;
	bool threaded;
	double start;

	if (argc != 5 || (strcmp(argv[1], "-") != 0 && !resolve(argv[1])))
		return 2;
	name = argv[3];
	count = strtol(argv[4], NULL, 10);
	distinct = !strcmp(argv[2], "distinct");
	threaded = !strcmp(argv[2], "threads");
	/* Whole processes are timed from outside, and should do nothing else. */
	if (!count)
		return 0;
	/* The first reading itself touches new pages. */
	kibibytes("Rss:");
	resident = kibibytes("Rss:");
	private = kibibytes("Anonymous:");
	start = microseconds();
	if (threaded && pthread_create(&second, NULL, look_up, NULL))
		return 2;
	look_up(NULL);
	if (threaded)
		pthread_join(second, NULL);
	start = (microseconds() - start) / (double)(threaded ? 2 * count : count);
	resident = kibibytes("Rss:") - resident;
	private = kibibytes("Anonymous:") - private;
	printf("%.3f %ld %ld\n", start, resident, private);
	return 0;
}
