/* res_init and res_ninit stay glibc's. We only look at what they fill in. */
#include <dlfcn.h>
#include <errno.h>

#include "libc/state.h"

static int after(int result, res_state state)
{
	if (!result) {
		state_note_pristine(state);
		/* Programs call these because they have just seen resolv.conf change. */
		watch_hasten(watch_of_system());
	}
	return result;
}

static int missing(void)
{
	errno = ENOSYS;
	return -1;
}

EXPORT int res_init(void)
{
	int (*real)(void);

	*(void **)&real = dlsym(RTLD_NEXT, "__res_init");
	return real ? after(real(), &_res) : missing();
}

EXPORT int res_ninit(res_state state)
{
	int (*real)(res_state);

	*(void **)&real = dlsym(RTLD_NEXT, "__res_ninit");
	return real ? after(real(state), state) : missing();
}
