/* Whose fault a failed lookup is, and what to do about it. */
#ifndef STUBBORN_CLI_BLAME_H
#define STUBBORN_CLI_BLAME_H

#include "cli/output.h"
#include "cli/trace.h"

struct blame {
	const char
		*party; /* zone, upstream, clock, anchors, settings or host; NULL if all is well */
	struct words finding, advice;
	struct words line; /* for stubborn.conf; may be empty */
};

struct blame blame_for(const struct trace *trace);

#endif
