/* The ways of looking a name up that subject.c can put through a sweep. */
#ifndef STUBBORN_TESTS_SUBJECT_H
#define STUBBORN_TESTS_SUBJECT_H

#include "faults.h"

/* Writes what it found, or a word for its failure. `name` is an address for a reverse lookup. */
struct way {
	const char *word;
	void (*look_up)(const char *name, char outcome[OUTCOME_SIZE]);
};

/* Each program links one set. The last entry is empty. */
extern const struct way ways[];

/* Comes once, before the sweep. */
void ways_prepare(void);

/* Frees what the ways keep between lookups. */
void ways_clear(void);

#endif
