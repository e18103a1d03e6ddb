/* The command line of a subcommand. */
#ifndef STUBBORN_CLI_OPTIONS_H
#define STUBBORN_CLI_OPTIONS_H

#include <stdbool.h>

#include "cli/usage.h"

/* Exactly one of `given` and `value` is set. A list ends with a NULL name. */
struct option_spec {
	const char *name;
	bool *given;
	const char **value;
};

/*
 * Moves the other words to the front of `arguments`, and sets *count to their number. With
 * `stop_at_word`, nothing after the first of them is an option. False if the command should end
 * with *status, after help or a complaint.
 */
bool options_parse(int *count, char **arguments, const struct option_spec *specs, bool stop_at_word,
		   enum status *status);

/* Sees each value as soon as it is set. Returns a complaint, or NULL. */
typedef const char *option_taker(const struct option_spec *spec);

/* The same, for options that may be given more than once. */
bool options_parse_repeated(int *count, char **arguments, const struct option_spec *specs,
			    option_taker *take, enum status *status);

#endif
