/* What `query` and `why` are asked about: [@SERVER] NAME [TYPE], or -x ADDRESS. */
#ifndef STUBBORN_CLI_SUBJECT_H
#define STUBBORN_CLI_SUBJECT_H

#include <stubborn.h>

#include "cli/output.h"
#include "cli/usage.h"
#include "dnssec/verdict.h"

struct subject {
	/* From options. */
	const char *address;
	bool tcp;
	const char *more_settings; /* lines of stubborn.conf, or NULL */

	struct words name;
	uint16_t type;
};

/* Reads the words, and sets the process's context up. STATUS_ANSWER if all is well. */
enum status subject_read(struct subject *subject, int count, char **words);

/* Prints the faults in the configuration on standard error. */
void subject_print_problems(void);

/* `has_data`: the answer holds a record of the type asked for. */
enum status subject_status(enum verdict verdict, bool has_data);

#endif
