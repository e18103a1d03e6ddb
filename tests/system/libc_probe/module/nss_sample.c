/*
 * An NSS module for the `hosts` line. The first label of a name chooses its answer, and so does
 * the last byte of an address. Built with OLD_STYLE, it is `older` and lacks gethostbyname4_r.
 */
#include <errno.h>
#include <netdb.h>
#include <nss.h>
#include <stdint.h>
#include <string.h>

#ifdef OLD_STYLE
#define ENTRY(suffix) _nss_older_gethostby##suffix
enum { MARK = 2 };
#else
#define ENTRY(suffix) _nss_sample_gethostby##suffix
enum { MARK = 1 };
#endif

nss_gethostbyname_r ENTRY(name_r);
nss_gethostbyname2_r ENTRY(name2_r);
nss_gethostbyname4_r ENTRY(name4_r);
nss_gethostbyaddr_r ENTRY(addr_r);

static const struct behaviour {
	const char *label;
	enum nss_status status;
	int error, host_error;
	size_t room; /* more than a caller's first buffer makes it try again */
} behaviours[] = {
	{ "", NSS_STATUS_NOTFOUND, ENOENT, HOST_NOT_FOUND, 0 },
	{ "found", NSS_STATUS_SUCCESS, 0, 0, 0 },
	{ "roomy", NSS_STATUS_SUCCESS, 0, 0, 3000 },
	{ "nodata", NSS_STATUS_NOTFOUND, ENOENT, NO_DATA, 0 },
	{ "busy", NSS_STATUS_TRYAGAIN, EAGAIN, TRY_AGAIN, 0 },
	{ "down", NSS_STATUS_UNAVAIL, ENOENT, NO_RECOVERY, 0 },
};

enum { BEHAVIOURS = sizeof behaviours / sizeof *behaviours };

struct storage {
	struct gaih_addrtuple tuples[2];
	char *aliases[2], *addresses[2];
	char name[16], alias[8];
};

static const struct behaviour *behaviour_for(const char *name)
{
	const size_t length = strcspn(name, ".");

	for (const struct behaviour *at = behaviours; at < behaviours + BEHAVIOURS; at++)
		if (strlen(at->label) == length && !strncmp(at->label, name, length))
			return at;
	return behaviours;
}

/* Lays 10.0.0.MARK and fd00::MARK out in the buffer, if the behaviour is to succeed. */
static enum nss_status act(const struct behaviour *behaviour, char *buffer, size_t size,
			   struct storage **out, int *error, int *host_error)
{
	const uint8_t v4[4] = { 10, 0, 0, MARK }, v6[16] = { 0xfd, [15] = MARK };
	const size_t padding = -(uintptr_t)buffer % _Alignof(struct storage);
	struct storage *storage = (void *)(buffer + padding);

	if (behaviour->status != NSS_STATUS_SUCCESS) {
		*error = behaviour->error;
		*host_error = behaviour->host_error;
		return behaviour->status;
	}
	if (size < padding + sizeof *storage + behaviour->room) {
		*error = ERANGE;
		*host_error = NETDB_INTERNAL;
		return NSS_STATUS_TRYAGAIN;
	}
	*storage = (struct storage){
		.tuples = { { .next = &storage->tuples[1],
			      .name = storage->name,
			      .family = AF_INET },
			    { .family = AF_INET6 } },
		.aliases = { storage->alias },
		.name = "module.test",
		.alias = "module",
	};
	memcpy(storage->tuples[0].addr, v4, sizeof v4);
	memcpy(storage->tuples[1].addr, v6, sizeof v6);
	*out = storage;
	return NSS_STATUS_SUCCESS;
}

static void fill(struct hostent *entry, struct storage *storage, int family)
{
	storage->addresses[0] = (char *)storage->tuples[family == AF_INET6].addr;
	*entry = (struct hostent){ storage->name, storage->aliases, family,
				   family == AF_INET6 ? 16 : 4, storage->addresses };
}

enum nss_status ENTRY(name2_r)(const char *name, int family, struct hostent *entry, char *buffer,
			       size_t size, int *error, int *host_error)
{
	struct storage *storage = NULL;
	enum nss_status status =
		act(behaviour_for(name), buffer, size, &storage, error, host_error);

	if (storage)
		fill(entry, storage, family);
	return status;
}

enum nss_status ENTRY(name_r)(const char *name, struct hostent *entry, char *buffer, size_t size,
			      int *error, int *host_error)
{
	return ENTRY(name2_r)(name, AF_INET, entry, buffer, size, error, host_error);
}

#ifndef OLD_STYLE
enum nss_status ENTRY(name4_r)(const char *name, struct gaih_addrtuple **tuples, char *buffer,
			       size_t size, int *error, int *host_error, int32_t *ttl)
{
	struct storage *storage = NULL;
	enum nss_status status =
		act(behaviour_for(name), buffer, size, &storage, error, host_error);

	if (ttl)
		*ttl = 0;
	if (storage)
		*tuples = storage->tuples;
	return status;
}
#endif

enum nss_status ENTRY(addr_r)(const void *address, socklen_t length, int family,
			      struct hostent *entry, char *buffer, size_t size, int *error,
			      int *host_error)
{
	const uint8_t last = length ? ((const uint8_t *)address)[length - 1] : 0;
	struct storage *storage = NULL;
	enum nss_status status =
		act(&behaviours[last > 100 && last < 100 + BEHAVIOURS ? last - 100 : 0], buffer,
		    size, &storage, error, host_error);

	if (storage)
		fill(entry, storage, family);
	return status;
}
