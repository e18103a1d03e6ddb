/*
 * A program that makes any of libc's resolver calls on request. It reads one command a line, in
 * words separated by tabs, and answers each with a line of JSON. The word (null) stands for NULL.
 */
#ifndef LIBC_PROBE_H
#define LIBC_PROBE_H

#include <netdb.h>

#include "../programs/values.h"

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* The words after a command's name, up to a NULL. */
typedef void command(FILE *out, char **words);

/* Overwrites the line. */
void dispatch(FILE *out, char *line);

/* Frees the list. */
void print_addrinfo(FILE *out, int error, struct addrinfo *list);

command run_getaddrinfo, run_getnameinfo, run_gethostby;
command run_query, run_send, run_init, run_set, run_server;
command run_submit, run_notice, run_suspend, run_withdraw, run_result;
command run_start, run_join, run_cancel, run_fork, run_atexit;
command run_descriptors, run_reuse, run_enter, run_chroot, run_secure;
command run_dlopen, run_loaded, run_dlclose;

#endif
