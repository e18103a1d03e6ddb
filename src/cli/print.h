/* A result on standard output. */
#ifndef STUBBORN_CLI_PRINT_H
#define STUBBORN_CLI_PRINT_H

#include <stubborn.h>

/* In the manner of dig, with the verdict. */
void print_plain(const struct stubborn_result *result);

/* One object on one line. */
void print_json(const struct stubborn_result *result);

#endif
