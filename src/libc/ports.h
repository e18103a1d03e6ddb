/* The socket types, protocols and ports that a getaddrinfo call asks for. */
#ifndef STUBBORN_LIBC_PORTS_H
#define STUBBORN_LIBC_PORTS_H

#include <netdb.h>

#include "base/bytes.h"

struct ports {
	size_t count;
	struct port {
		int type, protocol;
		uint16_t number;
	} at[7];
};

/* Whether `service` is a name although the flags ask for a number. */
bool ports_break_flags(const char *service, const struct addrinfo *hints);

/* `service` may be NULL or empty. Returns 0 or an EAI_ code. */
MUST_CHECK int ports_for(const char *service, const struct addrinfo *hints, struct ports *out);

#endif
