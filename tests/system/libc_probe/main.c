/* Reads commands and dispatches them. */
#include "probe.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS_MAX = 8, A_COMMAND = -1 };

static const struct {
	const char *name;
	command *run;
	int words; /* A_COMMAND: the rest of the line is one word */
} commands[] = {
	{ "getaddrinfo", run_getaddrinfo, 6 },
	{ "getnameinfo", run_getnameinfo, 4 },
	{ "gethostby", run_gethostby, 4 },
	{ "query", run_query, 6 },
	{ "send", run_send, 3 },
	{ "init", run_init, 0 },
	{ "set", run_set, 2 },
	{ "server", run_server, 3 },
	{ "submit", run_submit, 3 },
	{ "notice", run_notice, 0 },
	{ "suspend", run_suspend, 2 },
	{ "withdraw", run_withdraw, 1 },
	{ "result", run_result, 1 },
	{ "start", run_start, A_COMMAND },
	{ "join", run_join, 0 },
	{ "cancel", run_cancel, 0 },
	{ "fork", run_fork, A_COMMAND },
	{ "atexit", run_atexit, A_COMMAND },
	{ "descriptors", run_descriptors, 0 },
	{ "reuse", run_reuse, 0 },
	{ "enter", run_enter, 1 },
	{ "chroot", run_chroot, 1 },
	{ "secure", run_secure, 0 },
	{ "dlopen", run_dlopen, 1 },
	{ "loaded", run_loaded, 1 },
	{ "dlclose", run_dlclose, 0 },
};

void dispatch(FILE *out, char *line)
{
	const char *name = strsep(&line, "\t");
	char *words[WORDS_MAX + 1] = { line };
	size_t at = 0;
	int count = 0;

	while (at < COUNT_OF(commands) && strcmp(commands[at].name, name) != 0)
		at++;
	require(at < COUNT_OF(commands), "a known command");
	if (commands[at].words != A_COMMAND) {
		while (line && count < WORDS_MAX)
			words[count++] = strsep(&line, "\t");
		require(count == commands[at].words, "another number of words");
	}
	commands[at].run(out, words);
}

int main(void)
{
	static char line[8192];

	/* International names are read in the locale's encoding. */
	setlocale(LC_ALL, "");
	while (fgets(line, sizeof line, stdin)) {
		line[strcspn(line, "\n")] = '\0';
		dispatch(stdout, line);
		putchar('\n');
		fflush(stdout);
	}
	return 0;
}
