/* Loading shared objects for good. A failure leaves nothing for the host's dlerror to find. */
#ifndef STUBBORN_OS_LIBRARY_H
#define STUBBORN_OS_LIBRARY_H

#include <stdbool.h>

/* Call it without the lock. NULL on failure. */
void *library_open(const char *file);

/* NULL if `library` is, or has no such symbol. */
void *library_symbol(void *library, const char *name);

/* Whether the program, or a library other than libc, refers to this function. It may err to yes. */
bool library_any_imports(const char *name);

#endif
