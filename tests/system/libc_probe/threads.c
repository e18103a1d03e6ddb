/* Runs another command in a thread, in a child, or while the process exits. */
#include "probe.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS_MAX = 128, STACK_SIZE = 64 * 1024 };

static struct job {
	pthread_t thread;
	char *line, *output;
	size_t size;
	FILE *out;
	bool cancelled;
} jobs[THREADS_MAX];
static size_t started;
static char *last_words;

static void *work(void *argument)
{
	struct job *job = argument;

	dispatch(job->out, job->line);
	return NULL;
}

/* COMMAND... */
void run_start(FILE *out, char **words)
{
	const size_t least = (size_t)PTHREAD_STACK_MIN;
	struct job *job = &jobs[started];
	pthread_attr_t attributes;

	require(started++ < THREADS_MAX, "fewer threads");
	*job = (struct job){ .line = strdup(words[0]) };
	job->out = open_memstream(&job->output, &job->size);
	require(job->line && job->out, "memory");
	pthread_attr_init(&attributes);
	require(!pthread_attr_setstacksize(&attributes, least > STACK_SIZE ? least : STACK_SIZE),
		"a small stack");
	require(!pthread_create(&job->thread, &attributes, work, job), "a thread");
	pthread_attr_destroy(&attributes);
	fputs("null", out);
}

/* Ends the first thread, and tells whether it was cancelled before it finished. */
void run_cancel(FILE *out, char **words)
{
	void *result;

	(void)words;
	require(started && !pthread_cancel(jobs[0].thread), "a thread to cancel");
	pthread_join(jobs[0].thread, &result);
	jobs[0].cancelled = true;
	fputs(result == PTHREAD_CANCELED ? "true" : "false", out);
}

/* Lists what each thread printed; null for one that was cancelled. */
void run_join(FILE *out, char **words)
{
	(void)words;
	fputc('[', out);
	for (struct job *job = jobs; job < jobs + started; job++) {
		if (!job->cancelled)
			pthread_join(job->thread, NULL);
		fclose(job->out);
		fprintf(out, "%s%s", job > jobs ? "," : "", job->cancelled ? "null" : job->output);
		free(job->output);
		free(job->line);
	}
	fputc(']', out);
	started = 0;
}

/* COMMAND... */
void run_fork(FILE *out, char **words)
{
	const pid_t child = fork();
	int status;

	if (!child) {
		dispatch(out, words[0]);
		fflush(out);
		_exit(0);
	}
	require(child > 0 && waitpid(child, &status, 0) == child && !status, "a healthy child");
}

static void say_last_words(void)
{
	dispatch(stdout, last_words);
	putchar('\n');
}

/* COMMAND... */
void run_atexit(FILE *out, char **words)
{
	last_words = strdup(words[0]);
	fprintf(out, "%d", atexit(say_last_words));
}
