/* International names, through libidn2. Like glibc, we open it only when a name needs it. */
#include <stdatomic.h>

#include "libc/platform.h"
#include "os/library.h"

static char *convert(const char *function_name, const char *name)
{
	static _Atomic(void *) known;
	void *library = atomic_load(&known);
	int (*function)(const char *from, char **to, int flags);
	char *converted = NULL;

	if (!library) {
		library = library_open("libidn2.so.0");
		atomic_store(&known, library);
	}
	*(void **)&function = library_symbol(library, function_name);
	return function && !function(name, &converted, 0) ? converted : NULL;
}

char *platform_idn_to_ascii(const char *name)
{
	return convert("idn2_lookup_ul", name);
}

char *platform_idn_from_ascii(const char *name)
{
	return strcasestr(name, "xn--") ? convert("idn2_to_unicode_lzlz", name) : NULL;
}
