/* Memory for the simulation itself. It is apart from the library's, and lasts as long as a test. */
#ifndef STUBBORN_SIM_ARENA_H
#define STUBBORN_SIM_ARENA_H

#include "wire/name.h"

void *arena_zeroed(size_t size);
struct bytes arena_copy(struct bytes bytes);
struct name arena_name(struct name name);
struct name name_from(const char *text);
__attribute__((format(printf, 1, 2))) char *format(const char *pattern, ...);

/* For a process that runs many simulations: rewinding frees all that came after the mark. */
const void *arena_mark(void);
void arena_rewind(const void *mark);

#endif
