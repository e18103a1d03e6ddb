/* Destination address selection (RFC 6724 6), as glibc does it. */
#ifndef STUBBORN_LIBC_SORT_H
#define STUBBORN_LIBC_SORT_H

#include "config/gai_conf.h"

/* False without memory. Rule 7, which prefers native transport to tunnels, is not applied. */
MUST_CHECK bool sort_destinations(union endpoint *addresses, size_t count,
				  const struct gai_conf *conf);

#endif
