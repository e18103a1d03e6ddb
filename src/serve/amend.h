/* What the listener changes in the settings, each time that they are loaded. */
#ifndef STUBBORN_SERVE_AMEND_H
#define STUBBORN_SERVE_AMEND_H

#include "resolver/watch.h"
#include "serve/doors.h"

/* A watch on the system's files, for a listener at `doors`. It tells standard error of faults. */
struct amended_watch {
	struct watch watch; /* first, so that the two convert */
	const struct doors *doors;
	uint64_t next_review;
};

void amended_watch_init(struct amended_watch *watch, const struct doors *doors);

/* Call it before taking queries: a wildcard door opens on whatever address the host gets later. */
void amended_watch_review(struct amended_watch *watch, uint64_t now);

#endif
