/* The user's own nicknames for hosts, in the file that HOSTALIASES names. */
#ifndef STUBBORN_CONFIG_HOST_ALIASES_H
#define STUBBORN_CONFIG_HOST_ALIASES_H

#include "wire/name.h"

/* If `nickname` is listed, replaces *name, and *absolute as name_parse sets it. */
bool host_aliases_expand(const char *nickname, struct name_buf *name, bool *absolute);

#endif
