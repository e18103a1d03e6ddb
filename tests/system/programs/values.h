/* What the two probes have in common: they read words, and print JSON. */
#ifndef STUBBORN_TESTS_PROGRAMS_VALUES_H
#define STUBBORN_TESTS_PROGRAMS_VALUES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* Ends the probe unless the condition holds. */
void require(bool condition, const char *what);

int number(const char *word);
/* The word (null) stands for NULL. */
const char *nullable(const char *word);
/* Of exactly the size given, so that a memory checker sees an overrun. */
void *allocate(size_t size);
/* The caller frees the bytes. */
unsigned char *from_hex(const char *word, size_t *size);

void print_string(FILE *out, const char *text);
void print_address(FILE *out, int family, const void *address);
void print_hex(FILE *out, const void *data, size_t size);

#endif
