/* What the kernel says of this host's addresses and routes, kept for a moment. Thread-safe. */
#ifndef STUBBORN_LIBC_LOCAL_H
#define STUBBORN_LIBC_LOCAL_H

#include "os/interfaces.h"

/* Whether there is an address other than 127.0.0.1, and other than ::1. In doubt, both are true. */
struct families {
	bool ipv4, ipv6;
};

struct families local_families(uint64_t now);

/* The facts about one of our own addresses, or all zeros. */
struct local_address local_details(const struct in6_addr *source, uint64_t now);

/* As interfaces_source_for. */
bool local_source_for(struct route_probe *probe, const union endpoint *destination,
		      struct in6_addr *source, uint64_t now);

#endif
