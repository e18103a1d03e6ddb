/* Keeps a resolver in step with the configuration files. Thread-safe. */
#ifndef STUBBORN_RESOLVER_WATCH_H
#define STUBBORN_RESOLVER_WATCH_H

#include "resolver/resolver.h"

/* All zeros is a watch on the system's files. */
struct watch {
	struct sources sources;
	/* Optional: has the last word on the settings, whenever they are loaded or copied. */
	void (*amend)(const struct watch *watch, struct settings *settings);
	struct resolver *current;
	uint64_t next_check;
	unsigned edition;  /* of `sources` */
	atomic_uint epoch; /* changes when earlier results stop applying */
};

/* The watch that the libc front ends share. */
struct watch *watch_of_system(void);

/* For the caller to release. NULL only if memory or descriptors ran out before a first load. */
MUST_CHECK struct resolver *watch_resolver(struct watch *watch, uint64_t now);

/* Copies `text`, which may be NULL, for later lookups. False without memory. */
MUST_CHECK bool watch_supply(struct watch *watch, enum source source, const char *text);

/*
 * Makes the empty `watch` follow `base` as it is now, plus the two late texts. Sets *edition to
 * that of `base`. False without memory; `watch` must be cleared either way.
 */
MUST_CHECK bool watch_derive(struct watch *watch, const struct watch *base, const char *late_resolv,
			     const char *late_settings, unsigned *edition);

/* Checks the files now, and forgets what was learnt even if they are the same. False on failure. */
MUST_CHECK bool watch_renew(struct watch *watch, uint64_t now);

/* Has the next lookup check the files, however soon it comes. */
void watch_hasten(struct watch *watch);

void watch_clear(struct watch *watch);

#endif
