#include <stdio.h>
#include <string.h>
#include <stubborn.h>

#include "cli/commands.h"

static enum status run(int count, char **arguments)
{
	static const struct {
		const char *name;
		enum status (*run)(int count, char **arguments);
	} commands[] = { { "query", command_query },   { "why", command_why },
			 { "check", command_check },   { "run", command_run },
			 { "enable", command_enable }, { "disable", command_disable },
			 { "flush", command_flush },   { "serve", command_serve } };

	if (count < 2)
		return usage_error("no command", NULL);
	for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
		if (!strcmp(arguments[1], commands[i].name))
			return commands[i].run(count - 2, arguments + 2);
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
