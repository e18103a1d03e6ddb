#include "os/library.h"

#include <dlfcn.h>
#include <stddef.h>

#include "os/lock.h"

void *library_open(const char *file)
{
	void *library;

	/* A child forked in the middle would find the object half loaded, and use it. */
	lock_defer_fork();
	library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
	lock_allow_fork();
	if (!library)
		dlerror();
	return library;
}

void *library_symbol(void *library, const char *name)
{
	void *symbol = library ? dlsym(library, name) : NULL;

	if (library && !symbol)
		dlerror();
	return symbol;
}
