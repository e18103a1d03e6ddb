/* An endless, repeatable mix of hits, misses and failures, and checked ways to look them up. */
#ifndef STUBBORN_TESTS_MIX_H
#define STUBBORN_TESTS_MIX_H

#include <stdbool.h>

#include "../programs/check.h"

struct question {
	char name[64];
	enum stubborn_verdict verdict;
	bool exists;
	unsigned number;
};

struct question question_number(unsigned number);

/* Each of these ends the program if an outcome is not the true one. */
void expect(const struct question *question, bool holds, const char *outcome);
void ask_libc(unsigned number);
void ask_async(unsigned number); /* through getaddrinfo_a */
void ask_blocking(struct stubborn *context, unsigned number);

/*
 * Starts `count` lookups in a new loop, cancels one more, and runs it until it is idle. With
 * `blocks`, the first callback makes a blocking lookup.
 */
void ask_in_loop(struct stubborn *context, unsigned first, unsigned count, bool blocks);

/* Has libc's functions and `context` read their settings anew, and so forget what they know. */
void reload(struct stubborn *context);

#endif
