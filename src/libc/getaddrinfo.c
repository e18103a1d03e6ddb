/* getaddrinfo and freeaddrinfo. Lists have glibc's layout, so either side can free the other's. */
#include <errno.h>
#include <pthread.h>

#include "base/memory.h"
#include "libc/local.h"
#include "libc/node.h"
#include "libc/ports.h"
#include "os/clock.h"

#ifdef __GLIBC__
enum { DEFAULT_FLAGS = AI_V4MAPPED | AI_ADDRCONFIG, OBSOLETE_FLAGS = 0x300 };
#else
enum { DEFAULT_FLAGS = 0, OBSOLETE_FLAGS = 0 };
#endif

enum {
	KNOWN_FLAGS = AI_PASSIVE | AI_CANONNAME | AI_NUMERICHOST | AI_V4MAPPED | AI_ALL |
		      AI_ADDRCONFIG | AI_NUMERICSERV | AI_IDN | AI_CANONIDN | OBSOLETE_FLAGS,
};

EXPORT void freeaddrinfo(struct addrinfo *list)
{
	while (list) {
		struct addrinfo *next = list->ai_next;

		memory_free(list->ai_canonname);
		memory_free(list);
		list = next;
	}
}

static struct addrinfo *node_new(const union endpoint *address, const struct port *port, int flags)
{
	struct node {
		struct addrinfo info;
		union endpoint address;
	} *node = memory_alloc(sizeof *node);

	if (!node)
		return NULL;
	node->address = *address;
	endpoint_set_port(&node->address, port->number);
	node->info = (struct addrinfo){ .ai_flags = flags,
					.ai_family = address->any.sa_family,
					.ai_socktype = port->type,
					.ai_protocol = port->protocol,
					.ai_addrlen = endpoint_size(address),
					.ai_addr = &node->address.any };
	return &node->info;
}

static int build_list(const struct host *host, const struct ports *ports, int flags,
		      struct addrinfo **result)
{
	struct addrinfo *list = NULL, **end = &list;
	bool complete = true;

	for (size_t i = 0; i < host->address_count; i++) {
		for (size_t j = 0; j < ports->count && complete; j++) {
			complete = (*end = node_new(&host->addresses[i], &ports->at[j], flags));
			end = complete ? &(*end)->ai_next : end;
		}
	}
	if (complete && list && flags & AI_CANONNAME)
		complete = (list->ai_canonname = memory_copy_string(host->names));
	if (!complete) {
		freeaddrinfo(list);
		return EAI_MEMORY;
	}
	*result = list;
	return 0;
}

/* Narrows *family to what this host has addresses of. False if that leaves nothing. */
static bool apply_addrconfig(int *family)
{
#ifdef __GLIBC__
	const int saved_errno = errno;
	struct families has;
	int cancel_state;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
	has = local_families(clock_now().ms);
	pthread_setcancelstate(cancel_state, NULL);
	errno = saved_errno;
	if (*family == AF_UNSPEC && has.ipv4 != has.ipv6)
		*family = has.ipv4 ? AF_INET : AF_INET6;
	return (*family != AF_INET || has.ipv4) && (*family != AF_INET6 || has.ipv6);
#else
	/* musl is content with a loopback address, which every host has. */
	(void)family;
	return true;
#endif
}

static const char *unless_star(const char *text)
{
	return text && text[0] == '*' && !text[1] ? NULL : text;
}

/* The order of the checks decides which of several faults is reported, and is glibc's. */
static int check_arguments(const char *name, const char *service, const struct addrinfo *hints,
			   int *family)
{
	int number;

	if (!name && !service)
		return EAI_NONAME;
	if (hints->ai_flags & ~KNOWN_FLAGS || (hints->ai_flags & AI_CANONNAME && !name))
		return EAI_BADFLAGS;
	if (hints->ai_flags & AI_ADDRCONFIG && !apply_addrconfig(family))
		return EAI_NONAME;
	if (hints->ai_flags & AI_NUMERICSERV && !ports_is_numeric(service, &number))
		return EAI_NONAME;
	return *family == AF_UNSPEC || *family == AF_INET || *family == AF_INET6 ? 0 : EAI_FAMILY;
}

EXPORT int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
		       struct addrinfo **result)
{
	static const struct addrinfo default_hints = { .ai_flags = DEFAULT_FLAGS };
	struct visit visit;
	struct ports ports;
	int family, code;

	hints = hints ? hints : &default_hints;
	family = hints->ai_family;
	name = unless_star(name);
	service = unless_star(service);
	code = check_arguments(name, service, hints, &family);
	if (!code)
		code = ports_for(service && *service ? service : NULL, hints, &ports);
	if (code)
		return code;
	code = visit_begin(&visit, &_res) ? node_resolve(&visit, name, family, hints->ai_flags)
					  : EAI_MEMORY;
	if (!code)
		code = build_list(&visit.host, &ports, hints->ai_flags, result);
	visit_end(&visit);
	return code;
}
