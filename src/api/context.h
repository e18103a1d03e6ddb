/* What stands behind the native interface's handles. */
#ifndef STUBBORN_API_CONTEXT_H
#define STUBBORN_API_CONTEXT_H

#include <stubborn.h>

#include "resolver/lookup.h"
#include "resolver/watch.h"

struct stubborn {
	struct watch watch;
};

/* `context` may be NULL. */
struct watch *context_watch(struct stubborn *context);

/* False for a faulty argument. `subnet` may be NULL. */
MUST_CHECK bool request_from_arguments(struct request *request, const char *name, uint16_t type,
				       unsigned flags, const char *subnet);

/* Clears `outcome`. NULL without memory. */
MUST_CHECK struct stubborn_result *result_new(struct outcome *outcome, uint16_t type,
					      unsigned flags);

#endif
