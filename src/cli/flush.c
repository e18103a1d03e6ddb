/* stubborn flush */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "os/runtime.h"

enum status command_flush(int count, char **arguments)
{
	int error;

	if (count)
		return strcmp(arguments[0], "--help")
			       ? usage_error("too many arguments", arguments[0])
			       : usage_help();
	error = runtime_flush();
	if (!error)
		return STATUS_ANSWER;
	fprintf(stderr, "stubborn: cannot flush: %s\n",
		error == ENOENT ? "this user has no runtime directory, so nothing is shared"
				: strerror(error));
	return STATUS_OUTPUT_FAILED;
}
