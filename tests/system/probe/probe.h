/*
 * A program that knows nothing of Stubborn. It reads one command a line, with tabs between the
 * words, calls libc, and prints one line of JSON.
 */
#ifndef PROBE_H
#define PROBE_H

#include <netdb.h>

/* Each command gets the words that follow its name. */
void command_getaddrinfo(char **words);   /* NAME FAMILY FLAGS SERVICE */
void command_getaddrinfo_a(char **words); /* NAME */
void command_query(char **words);         /* FUNCTION NAME TYPE SIZE */
void command_send(char **words);          /* FUNCTION HEX SIZE */
void command_nss(char **words);           /* ENTRY KEY FAMILY SIZE OFFSET */
void command_start(char **words);         /* NAME */
void command_join(char **words);
void command_cancel(char **words);
void command_fork(char **words); /* NAME */
void command_descriptors(char **words);

/* Ends the probe unless the condition holds. */
void require(int condition, const char *what);
int number(const char *word);

void print_string(const char *text);
void print_address(int family, const void *address);

/* Prints what getaddrinfo gave, and frees the list. */
void print_lookup(int error, struct addrinfo *list);

#endif
