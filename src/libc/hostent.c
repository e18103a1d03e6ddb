#include "libc/hostent.h"

void *arena_take(struct arena *arena, size_t size)
{
	const size_t padding = -(uintptr_t)arena->at % sizeof(void *);
	char *piece;

	if (padding > arena->left || size > arena->left - padding)
		return NULL;
	piece = arena->at + padding;
	arena->at = piece + size;
	arena->left -= padding + size;
	return piece;
}

bool hostent_fill(struct hostent *out, const struct host *host, struct arena arena)
{
	const size_t count = host->address_count, size = endpoint_address(host->addresses).size;
	char **aliases = arena_take(&arena, host->name_count * sizeof *aliases);
	char **addresses = arena_take(&arena, (count + 1) * sizeof *addresses);
	char *bytes = arena_take(&arena, count * size);
	char *name = arena_take(&arena, host->names_size);

	if (!aliases || !addresses || !bytes || !name)
		return false;
	*out = (struct hostent){ .h_name = memcpy(name, host->names, host->names_size),
				 .h_aliases = aliases,
				 .h_addrtype = host->addresses->any.sa_family,
				 .h_length = (int)size,
				 .h_addr_list = addresses };
	for (size_t i = 1; i < host->name_count; i++)
		*aliases++ = name = (char *)host_next_name(name);
	*aliases = NULL;
	for (size_t i = 0; i < count; i++)
		addresses[i] =
			memcpy(bytes + i * size, endpoint_address(&host->addresses[i]).data, size);
	addresses[count] = NULL;
	return true;
}

int hostent_error(enum host_status status)
{
	switch (status) {
	case HOST_FOUND:
		return 0;
	case HOST_NO_NAME:
		return HOST_NOT_FOUND;
	case HOST_NO_DATA:
		return NO_DATA;
	case HOST_TRY_AGAIN:
	case HOST_BOGUS:
		return TRY_AGAIN;
	case HOST_NO_RESOURCES:
	case HOST_UNAVAILABLE:
		return -1; /* NETDB_INTERNAL, which musl does not name */
	default:
		return NO_RECOVERY;
	}
}
