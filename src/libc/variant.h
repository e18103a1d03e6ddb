/* The system's settings with a program's changes. Each variant has its own cache. Thread-safe. */
#ifndef STUBBORN_LIBC_VARIANT_H
#define STUBBORN_LIBC_VARIANT_H

#include "resolver/watch.h"

struct variant;

/* The texts follow the lines of resolv.conf and of stubborn.conf. NULL without memory. */
MUST_CHECK struct variant *variant_get(const char *resolv, const char *settings);

/* Accepts NULL. */
void variant_release(struct variant *variant);

struct watch *variant_watch(struct variant *variant);

#endif
