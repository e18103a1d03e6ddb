/* The listening sockets. */
#ifndef STUBBORN_SERVE_DOORS_H
#define STUBBORN_SERVE_DOORS_H

#include "os/channel.h"
#include "serve/limits.h"

struct door {
	int fd;
	enum transport transport;
	union endpoint address;
	bool is_wildcard, takes_both_families;
};

/* All zeros when empty. */
struct doors {
	struct door at[DOORS_MAX];
	size_t count;
};

/* These say on standard error what went wrong. */
MUST_CHECK bool doors_open(struct doors *doors, const union endpoint *address);

/* Takes over the sockets that a service manager has passed, if any (sd_listen_fds(3)). */
MUST_CHECK bool doors_inherit(struct doors *doors);

void doors_close(struct doors *doors);

/* Whether a query to `server` would come in at one of them. */
bool doors_include(const struct doors *doors, const union endpoint *server);

#endif
