/* Calls the NSS module's entry points directly, with a buffer of any size and alignment. */
#include "probe.h"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <nss.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MAX_SIZE = 32768, GUARD = 64, FILL = 0x5a };

struct call {
	const char *key;
	int family;
	char *buffer;
	size_t size;
	struct hostent host;
	struct gaih_addrtuple *tuples;
	char *canonical;
	int32_t ttl;
	int error;
	int h_error;
};

union entry {
	void *symbol;
	nss_gethostbyname_r *name;
	nss_gethostbyname2_r *name2;
	nss_gethostbyname3_r *name3;
	nss_gethostbyname4_r *name4;
	nss_gethostbyaddr_r *addr;
	nss_gethostbyaddr2_r *addr2;
};

static union entry find_entry(const char *name)
{
	void *module = dlopen("libnss_stubborn.so.2", RTLD_NOW);
	union entry entry;
	char symbol[64];

	require(module != NULL, "a module that loads");
	snprintf(symbol, sizeof symbol, "_nss_stubborn_%s", name);
	entry.symbol = dlsym(module, symbol);
	require(entry.symbol != NULL, symbol);
	return entry;
}

static enum nss_status invoke(const char *name, struct call *c)
{
	union entry entry = find_entry(name);
	socklen_t length = c->family == AF_INET ? 4 : 16;
	struct hostent *host = &c->host;
	int *h_error = &c->h_error;
	int *error = &c->error;
	char *buffer = c->buffer;
	size_t size = c->size;
	struct in6_addr address;

	if (strcmp(name, "gethostbyname_r") == 0)
		return entry.name(c->key, host, buffer, size, error, h_error);
	if (strcmp(name, "gethostbyname2_r") == 0)
		return entry.name2(c->key, c->family, host, buffer, size, error, h_error);
	if (strcmp(name, "gethostbyname3_r") == 0)
		return entry.name3(c->key, c->family, host, buffer, size, error, h_error, &c->ttl,
				   &c->canonical);
	if (strcmp(name, "gethostbyname4_r") == 0)
		return entry.name4(c->key, &c->tuples, buffer, size, error, h_error, &c->ttl);
	require(inet_pton(c->family, c->key, &address) == 1, "an address");
	if (strcmp(name, "gethostbyaddr_r") == 0)
		return entry.addr(&address, length, c->family, host, buffer, size, error, h_error);
	return entry.addr2(&address, length, c->family, host, buffer, size, error, h_error,
			   &c->ttl);
}

static void require_placed(const struct call *c, const void *object, size_t alignment)
{
	require((uintptr_t)object - (uintptr_t)c->buffer < c->size, "a pointer into the buffer");
	require((uintptr_t)object % alignment == 0, "an aligned pointer");
}

static void print_tuples(const struct call *c)
{
	require_placed(c, c->tuples->name, 1);
	printf(",\"name\":");
	print_string(stdout, c->tuples->name);
	printf(",\"addresses\":[");
	for (const struct gaih_addrtuple *tuple = c->tuples; tuple; tuple = tuple->next) {
		require_placed(c, tuple, alignof(struct gaih_addrtuple));
		print_address(stdout, tuple->family, tuple->addr);
		if (tuple->next)
			putchar(',');
	}
	putchar(']');
}

static void print_host(const struct call *c)
{
	const struct hostent *host = &c->host;

	require(host->h_length == (host->h_addrtype == AF_INET ? 4 : 16), "the family's length");
	require_placed(c, host->h_name, 1);
	require_placed(c, host->h_aliases, alignof(char *));
	require_placed(c, host->h_addr_list, alignof(char *));
	printf(",\"name\":");
	print_string(stdout, host->h_name);
	printf(",\"aliases\":[");
	for (char **alias = host->h_aliases; *alias; alias++) {
		require_placed(c, *alias, 1);
		print_string(stdout, *alias);
		if (alias[1])
			putchar(',');
	}
	printf("],\"addresses\":[");
	for (char **address = host->h_addr_list; *address; address++) {
		require_placed(c, *address, alignof(struct in_addr));
		print_address(stdout, host->h_addrtype, *address);
		if (address[1])
			putchar(',');
	}
	putchar(']');
}

void command_nss(char **words)
{
	static alignas(16) char space[GUARD + MAX_SIZE + GUARD];
	size_t offset = (size_t)number(words[4]);
	struct call c = { .key = words[1], .ttl = -1 };
	enum nss_status status;

	c.family = number(words[2]);
	c.size = (size_t)number(words[3]);
	require(offset + c.size <= MAX_SIZE, "a size that fits");
	c.buffer = space + GUARD + offset;
	memset(space, FILL, sizeof space);
	status = invoke(words[0], &c);
	for (const char *byte = space; byte < space + sizeof space; byte++) {
		if (byte < c.buffer || byte >= c.buffer + c.size)
			require(*byte == FILL, "no write outside the buffer");
	}

	printf("{\"status\":%d,\"errno\":%d,\"h_errno\":%d", status, c.error, c.h_error);
	if (status == NSS_STATUS_SUCCESS) {
		printf(",\"ttl\":%d,\"canonical\":", c.ttl);
		print_string(stdout, c.canonical);
		if (c.tuples)
			print_tuples(&c);
		else
			print_host(&c);
	}
	putchar('}');
}
