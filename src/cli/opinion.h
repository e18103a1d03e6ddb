/* A second opinion from an independent validator. */
#ifndef STUBBORN_CLI_OPINION_H
#define STUBBORN_CLI_OPINION_H

#include "cli/trace.h"

/* The verdict of getdns on the trace's records. NULL if it is not built in or not installed. */
const char *opinion_of_getdns(const struct trace *trace);

#endif
