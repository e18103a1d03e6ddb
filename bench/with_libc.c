/* getaddrinfo: glibc's own, or Stubborn's through NSS or preloading. */
#include <netdb.h>
#include <stddef.h>

#include "client.h"

bool resolve(const char *name)
{
	const struct addrinfo hints = { .ai_socktype = SOCK_STREAM };
	struct addrinfo *list;

	if (getaddrinfo(name, NULL, &hints, &list))
		return false;
	freeaddrinfo(list);
	return true;
}
