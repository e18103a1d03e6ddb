#include "libc/visit.h"

#include <stdlib.h>

void visit_begin(struct visit *visit)
{
	*visit = (struct visit){ .guard = guard_enter() };
}

bool visit_use_state(struct visit *visit, res_state state)
{
	if (!visit->has_view)
		visit->has_view = state_open(state, &visit->view);
	return visit->has_view;
}

static void release(void *argument)
{
	struct visit *visit = argument;

	state_close(&visit->view);
	system_files_release(visit->files);
	host_clear(&visit->host);
	free(visit->encoded);
}

void visit_end(struct visit *visit)
{
	release(visit);
	guard_leave(visit->guard);
}

void visit_wait(struct visit *visit, void (*work)(void *argument), void *argument)
{
	pthread_cleanup_push(release, visit);
	pthread_setcancelstate(visit->guard.cancel_state, NULL);
	work(argument);
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
	pthread_cleanup_pop(0);
}
