/*
 * Runs each test in a process of its own. Arguments such as 'dates/across*' select tests, in that
 * order. After -x, no test is started once one has failed.
 */
#include <fnmatch.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "criterion/criterion.h"

/* This file gets the same flags as the product. */
_Static_assert(sizeof(time_t) == 8, "time_t ends in 2038");

enum {
	JOBS = 2,
	DEFAULT_TIMEOUT = 300,
	/* Not 0, so that a test that exits half way does not pass. */
	EXIT_PASSED = 42,
};

struct job {
	pid_t pid; /* 0 while the slot is free */
	const struct cross_entry *test;
};

static struct cross_entry *entries;
static struct job jobs[JOBS];
static unsigned started, passed, failed;

void cross_register(struct cross_entry *entry)
{
	entry->next = entries;
	entries = entry;
}

void cross_fail(const char *file, int line, const char *claim, const char *format, ...)
{
	va_list arguments;

	printf("%s:%d: expected %s", file, line, claim);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	putchar('\n');
	exit(EXIT_FAILURE);
}

int cross_compare(const char *file, int line, const char *left, const char *right)
{
	if (!left || !right)
		cross_fail(file, line, "a string", ", not NULL");
	return strcmp(left, right);
}

static _Noreturn void give_up(const char *call)
{
	perror(call);
	exit(EXIT_FAILURE);
}

static struct cross_entry suite_of(const struct cross_entry *test)
{
	for (const struct cross_entry *entry = entries; entry; entry = entry->next)
		if (!entry->body && strcmp(entry->suite, test->suite) == 0)
			return *entry;
	return (struct cross_entry){ 0 };
}

static _Noreturn void run(const struct cross_entry *test)
{
	const struct cross_entry suite = suite_of(test);
	void (*const steps[])(void) = { suite.init, test->init, test->body, test->fini,
					suite.fini };
	const unsigned timeout = test->timeout ? test->timeout : suite.timeout;

	alarm(timeout ? timeout : DEFAULT_TIMEOUT);
	for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
		if (steps[i])
			steps[i]();
	exit(EXIT_PASSED);
}

static struct job *job_of(pid_t pid)
{
	for (size_t i = 0; i < JOBS; i++)
		if (jobs[i].pid == pid)
			return &jobs[i];
	return NULL;
}

static void finish_one(void)
{
	int status;
	const pid_t pid = wait(&status);
	struct job *job = job_of(pid);

	if (!job)
		give_up("wait");
	job->pid = 0;
	if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_PASSED) {
		passed++;
		return;
	}
	failed++;
	printf("FAIL %s/%s: %s\n", job->test->suite, job->test->name,
	       WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "did not reach its end");
}

static void start(const struct cross_entry *test)
{
	struct job *job;

	while (!(job = job_of(0)))
		finish_one();
	/* Or the child would print the same again. */
	fflush(stdout);
	*job = (struct job){ fork(), test };
	if (job->pid < 0)
		give_up("fork");
	if (job->pid == 0)
		run(test);
	started++;
}

/* The first pattern that selects the test, or the list's end. */
static const char *const *selector(const struct cross_entry *test, const char *const *patterns)
{
	char name[256];

	snprintf(name, sizeof name, "%s/%s", test->suite, test->name);
	while (*patterns && fnmatch(*patterns, name, 0) != 0)
		patterns++;
	return patterns;
}

int main(int argc, char **argv)
{
	static const char *const all[] = { "*", NULL };
	const bool stops = argc > 1 && strcmp(argv[1], "-x") == 0;
	const char *const *patterns = argc > 1 + stops ? (const char **)argv + 1 + stops : all;

	for (const char *const *pattern = patterns; *pattern; pattern++)
		for (const struct cross_entry *entry = entries; entry; entry = entry->next)
			if (entry->body && !(stops && failed) &&
			    selector(entry, patterns) == pattern)
				start(entry);
	while (passed + failed < started)
		finish_one();
	printf("%u tests, %u passed, %u failed\n", started, passed, failed);
	return passed && !failed ? EXIT_SUCCESS : EXIT_FAILURE;
}
