#include <stdio.h>
#include <stubborn.h>

#include "base/text.h"
#include "cli/commands.h"

static const char usage[] = "usage: stubborn query [--json] [--dnssec] [--search] NAME [TYPE]\n"
			    "       stubborn flush\n"
			    "       stubborn --help | --version\n";

enum status usage_help(void)
{
	printf("%s\n"
	       "query looks NAME up, validates the answer, and prints it with the verdict.\n"
	       "TYPE is a mnemonic such as MX, and A by default.\n\n"
	       "  --json    print one JSON object\n"
	       "  --dnssec  also print the signatures and denial proofs\n"
	       "  --search  apply the search list, as programs do\n\n"
	       "Exit status: 0 an answer, 1 no such name or type, 2 bogus, 3 could not find "
	       "out.\n\n"
	       "flush empties this user's caches, or as root everyone's, in running programs "
	       "too.\n",
	       usage);
	return STATUS_ANSWER;
}

enum status usage_error(const char *problem, const char *subject)
{
	char escaped[128];
	struct text text = text_over(escaped, sizeof escaped);

	if (subject) {
		text_add(&text, ": ");
		text_escaped(&text, bytes_of(subject, strlen(subject)), "");
	}
	fprintf(stderr, "stubborn: %s%s\n%s", problem, escaped, usage);
	return STATUS_USAGE;
}

static enum status run(int count, char **arguments)
{
	if (count < 2)
		return usage_error("no command", NULL);
	if (!strcmp(arguments[1], "query"))
		return command_query(count - 2, arguments + 2);
	if (!strcmp(arguments[1], "flush"))
		return command_flush(count - 2, arguments + 2);
	if (!strcmp(arguments[1], "--help") || !strcmp(arguments[1], "-h"))
		return usage_help();
	if (strcmp(arguments[1], "--version") != 0)
		return usage_error("unknown command", arguments[1]);
	printf("stubborn %s\n", stubborn_version());
	return STATUS_ANSWER;
}

int main(int count, char **arguments)
{
	enum status status = run(count, arguments);

	if (!fflush(stdout) && !ferror(stdout))
		return (int)status;
	perror("stubborn: cannot write the output");
	return STATUS_OUTPUT_FAILED;
}
