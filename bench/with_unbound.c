/* libunbound as a validating forwarder, with the anchor in the file that $ANCHOR names. */
#include <stdlib.h>
#include <unbound.h>

#include "client.h"

enum { TYPE_A = 1, TYPE_AAAA = 28, CLASS_IN = 1 };

static struct ub_ctx *context;

static bool set_up(void)
{
	context = ub_ctx_create();
	return context && !ub_ctx_async(context, 1) && !ub_ctx_resolvconf(context, NULL) &&
	       !ub_ctx_set_option(context, "do-not-query-localhost:", "no") &&
	       !ub_ctx_add_ta_file(context, getenv("ANCHOR"));
}

static void on_result(void *found, int error, struct ub_result *result)
{
	*(bool *)found |= !error && result->havedata && !result->bogus;
	ub_resolve_free(result);
}

bool resolve(const char *name)
{
	bool found = false;

	return (context || set_up()) &&
	       !ub_resolve_async(context, name, TYPE_A, CLASS_IN, &found, on_result, NULL) &&
	       !ub_resolve_async(context, name, TYPE_AAAA, CLASS_IN, &found, on_result, NULL) &&
	       !ub_wait(context) && found;
}
