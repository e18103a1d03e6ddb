/* Showing what the library logs, which itself may write to no descriptor of its host. */
#ifndef STUBBORN_CLI_ECHO_H
#define STUBBORN_CLI_ECHO_H

#include <stdbool.h>

/*
 * Until this process ends, as whatever program, a detached one copies to standard error what it
 * and its children log. False, with errno set, if that cannot be arranged.
 */
bool echo_start(void);

#endif
