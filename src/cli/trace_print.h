/* A chain of trust with its diagnosis, on standard output. */
#ifndef STUBBORN_CLI_TRACE_PRINT_H
#define STUBBORN_CLI_TRACE_PRINT_H

#include "cli/blame.h"

/* `opinion` is getdns's verdict, or NULL. */
void trace_print(const struct trace *trace, const struct blame *blame, const char *opinion);
void trace_print_json(const struct trace *trace, const struct blame *blame, const char *opinion);

#endif
