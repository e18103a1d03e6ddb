/*
 * subject WAY NAME START: looks NAME up under faults, and once they stop, again in another thread.
 * START is what has happened before:
 *
 *     cold      nothing
 *     shared    another process has looked NAME up
 *     reload    the settings have changed since a lookup that failed, so the next one notices
 */
#include "subject.h"

#include <pthread.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct way *way = ways;
static const char *name;

static void look_up(char outcome[OUTCOME_SIZE])
{
	way->look_up(name, outcome);
}

static void prepare(const char *start)
{
	char outcome[OUTCOME_SIZE];
	int status;

	if (!strcmp(start, "shared")) {
		if (!fork()) {
			look_up(outcome);
			_exit(0);
		}
		CHECK(wait(&status) > 0 && status == 0);
	} else if (!strcmp(start, "reload")) {
		FILE *settings = fopen(SETTINGS_PATH, "a");

		way->look_up("loop.plain.example", outcome);
		CHECK(settings && fputs("\n", settings) >= 0 && !fclose(settings));
	}
}

static void *recover(void *unused)
{
	sweep_recover(look_up);
	return unused;
}

int main(int argc, char **argv)
{
	char outcome[OUTCOME_SIZE];
	pthread_t thread;

	CHECK(argc == 4);
	while (strcmp(way->word, argv[1]) != 0)
		CHECK((++way)->word != NULL);
	name = argv[2];
	ways_prepare();
	sweep(NULL);
	prepare(argv[3]);
	trial->armed = true;
	look_up(outcome);
	trial->armed = false;
	note("during %s", outcome);
	CHECK(!pthread_create(&thread, NULL, recover, NULL) && !pthread_join(thread, NULL));
	ways_clear();
	return 0;
}
