/* What `stubborn check` has found. */
#ifndef STUBBORN_CLI_FINDINGS_H
#define STUBBORN_CLI_FINDINGS_H

#include "cli/output.h"

enum { FINDINGS_MAX = 96 };

/* TONE_BAD means that lookups would fail. */
struct findings {
	size_t count;
	struct note {
		enum tone tone;
		const char *topic;
		struct words text, fix; /* the fix may be empty */
	} notes[FINDINGS_MAX];
};

void findings_add(struct findings *findings, enum tone tone, const char *topic, struct words text,
		  struct words fix);
bool findings_fail(const struct findings *findings);

/* With `only_failures`, on standard error. */
void findings_print(const struct findings *findings, bool only_failures);
void findings_print_json(const struct findings *findings);

/* On standard error. */
void findings_print_warnings(const struct findings *findings);

#define NO_FIX ((struct words){ "" })

#endif
