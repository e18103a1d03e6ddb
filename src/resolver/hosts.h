/* Blocking DNS lookups of hosts, for the front ends that speak libc's language. */
#ifndef STUBBORN_RESOLVER_HOSTS_H
#define STUBBORN_RESOLVER_HOSTS_H

#include "config/host.h"
#include "resolver/blocking.h"

/* Sets the request's name and search scope as libc would. False if `text` is no domain name. */
MUST_CHECK bool request_from_text(struct request *request, const char *text, unsigned scope);

/*
 * `family` is AF_INET, AF_INET6 or AF_UNSPEC. `host` must be empty, and stays so unless the result
 * is HOST_FOUND. It never holds a name that is not a valid host name.
 */
MUST_CHECK enum host_status dns_host_by_name(struct watch *watch, const char *text, int family,
					     unsigned scope, struct host *host);
MUST_CHECK enum host_status dns_host_by_address(struct watch *watch, const union endpoint *address,
						struct host *host);

#endif
