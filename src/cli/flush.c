/* stubborn flush */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/options.h"
#include "os/runtime.h"

enum status command_flush(int count, char **arguments)
{
	const struct option_spec none[] = { { NULL, NULL, NULL } };
	enum status status;
	int error;

	if (!options_parse(&count, arguments, none, false, &status))
		return status;
	if (count)
		return usage_error("too many arguments", arguments[0]);
	error = runtime_flush();
	if (!error)
		return STATUS_ANSWER;
	fprintf(stderr, "stubborn: cannot flush: %s\n",
		error == ENOENT ? "this user has no runtime directory, so nothing is shared"
				: strerror(error));
	return STATUS_OUTPUT_FAILED;
}
