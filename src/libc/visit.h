/*
 * One call into a libc function of ours. It holds what the call borrows, keeps errno, and lets the
 * thread be cancelled only while it waits for the network.
 */
#ifndef STUBBORN_LIBC_VISIT_H
#define STUBBORN_LIBC_VISIT_H

#include "libc/files.h"
#include "libc/state.h"
#include "os/guard.h"

struct visit {
	struct state_view view;
	bool has_view;
	struct system_files *files; /* NULL until needed */
	struct host host;
	char *encoded; /* a name from platform_idn_to_ascii */
	struct guard guard;
};

void visit_begin(struct visit *visit);
void visit_end(struct visit *visit);

/* Fills the view, once. This may read files, so literals go without. False for lack of memory. */
MUST_CHECK bool visit_use_state(struct visit *visit, res_state state);

/* Runs `work` with the caller's cancellation state. If the thread ends there, so does the visit. */
void visit_wait(struct visit *visit, void (*work)(void *argument), void *argument);

#endif
