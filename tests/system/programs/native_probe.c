/*
 * Obeys lines of "COMMAND<tab>NAME" with one context and one loop, and answers each in JSON. A
 * result is "REASON DATA...".
 *
 *     block NAME     start NAME     run (until idle; gives the loop's results as they came)
 *     wake (waits for the idle loop's descriptor, and processes)     descriptors
 *     child NAME (a forked child looks it up, frees everything and exits)
 *     usurp (closes every descriptor, and opens its own)     untouched (whether those still are)
 */
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { FIRST_FD = 3, OWN_FDS = 16 };

static struct stubborn *context;
static struct stubborn_loop *loop;
static const char *separator;

static void print_result(void *unused, struct stubborn_result *result)
{
	const struct stubborn_record *record;

	(void)unused;
	CHECK(result != NULL);
	printf("%s\"%s", separator, stubborn_result_text(result, STUBBORN_TEXT_REASON));
	for (size_t i = 0; (record = stubborn_result_record(result, STUBBORN_ANSWER, i)); i++)
		printf(" %s", record->text);
	putchar('"');
	separator = ",";
	stubborn_result_free(result);
}

static void block(const char *name)
{
	struct stubborn_result *result;

	CHECK(!stubborn_lookup(context, name, A, 0, &result));
	print_result(NULL, result);
}

static void start(const char *name)
{
	CHECK(loop || !stubborn_loop_new(context, &loop));
	printf("%d", stubborn_start(loop, name, A, 0, NULL, print_result, NULL, NULL));
}

static void run(const char *unused)
{
	(void)unused;
	putchar('[');
	run_loop(loop);
	putchar(']');
}

static void wake(const char *unused)
{
	struct pollfd entry = { .fd = stubborn_loop_descriptor(loop), .events = POLLIN };

	(void)unused;
	CHECK(poll(&entry, 1, -1) == 1);
	stubborn_loop_process(loop);
	printf("%d", poll(&entry, 1, 0));
}

static void descriptors(const char *unused)
{
	int inheritable = 0;

	(void)unused;
	for (int fd = FIRST_FD; fd < 1024; fd++)
		inheritable += !fcntl(fd, F_GETFD);
	printf("{\"open\":%d,\"inheritable\":%d}", open_descriptors() - FIRST_FD, inheritable);
}

static void free_all(void)
{
	stubborn_loop_free(loop);
	stubborn_free(context);
}

static void child(const char *name)
{
	const pid_t process = fork();
	int status;

	if (!process) {
		block(name);
		free_all();
		fflush(stdout);
		_exit(open_descriptors() != FIRST_FD);
	}
	CHECK(process > 0 && waitpid(process, &status, 0) == process && !status);
}

static void usurp(const char *unused)
{
	int pair[2];

	(void)unused;
	for (int fd = FIRST_FD; fd < 1024; fd++)
		close(fd);
	for (int i = 0; i < OWN_FDS / 2; i++)
		CHECK(!socketpair(AF_UNIX, SOCK_STREAM, 0, pair));
	printf("null");
}

static void untouched(const char *unused)
{
	int events = 0;

	(void)unused;
	for (int fd = FIRST_FD; fd < FIRST_FD + OWN_FDS; fd++)
		events += poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0);
	for (int fd = FIRST_FD; fd < FIRST_FD + OWN_FDS; fd++)
		close(fd);
	printf(events ? "false" : "true");
}

static const struct command {
	const char *name;
	void (*obey)(const char *argument);
} commands[] = {
	{ "block", block }, { "start", start },         { "run", run },
	{ "wake", wake },   { "child", child },         { "descriptors", descriptors },
	{ "usurp", usurp }, { "untouched", untouched }, { NULL, NULL },
};

int main(void)
{
	char line[512];

	CHECK((context = stubborn_new()) != NULL);
	while (fgets(line, sizeof line, stdin)) {
		const struct command *command = commands;
		const char *word = strtok(line, "\t\n");

		while (strcmp(command->name, word) != 0)
			CHECK((++command)->name != NULL);
		separator = "";
		command->obey(strtok(NULL, "\t\n"));
		putchar('\n');
		fflush(stdout);
	}
	free_all();
	CHECK(open_descriptors() == FIRST_FD);
	return 0;
}
