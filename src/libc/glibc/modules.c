/* Calling the other NSS modules on the `hosts` line, as glibc would. */
#include <errno.h>
#include <netdb.h>
#include <nss.h>
#include <stdatomic.h>

#include "base/memory.h"
#include "config/nsswitch.h"
#include "libc/platform.h"
#include "os/library.h"

enum { FIRST_SIZE = 1024, LAST_SIZE = 16 * 1024 * 1024 };

/* Any function may be missing. Modules stay loaded, and one that is absent is not sought again. */
struct module {
	struct module *next;
	char name[SERVICE_NAME_MAX];
	nss_gethostbyname4_r *by_name4;
	nss_gethostbyname2_r *by_name2;
	nss_gethostbyaddr_r *by_address;
};

static void *find_function(void *library, const char *service, const char *suffix)
{
	char symbol[2 * SERVICE_NAME_MAX];
	struct text text = text_over(symbol, sizeof symbol);

	text_add(&text, "_nss_");
	text_add(&text, service);
	text_add(&text, suffix);
	return library_symbol(library, symbol);
}

static void load(struct module *module, const char *service)
{
	char file[2 * SERVICE_NAME_MAX];
	struct text text = text_over(module->name, sizeof module->name);
	void *library;

	text_add(&text, service);
	text = text_over(file, sizeof file);
	text_add(&text, "libnss_");
	text_add(&text, service);
	text_add(&text, ".so.2");
	library = strchr(file, '/') ? NULL : library_open(file);
	*(void **)&module->by_name4 = find_function(library, service, "_gethostbyname4_r");
	*(void **)&module->by_name2 = find_function(library, service, "_gethostbyname2_r");
	*(void **)&module->by_address = find_function(library, service, "_gethostbyaddr_r");
}

static const struct module *module_named(const char *service)
{
	static _Atomic(struct module *) modules;
	struct module *module = atomic_load(&modules);

	while (module && strcmp(module->name, service) != 0)
		module = module->next;
	if (module || !(module = memory_zeroed(sizeof *module)))
		return module;
	load(module, service);
	module->next = atomic_load(&modules);
	while (!atomic_compare_exchange_weak(&modules, &module->next, module))
		;
	return module;
}

struct call {
	const struct module *module;
	const char *name; /* or else the address */
	const union endpoint *address;
	int family;
	int error, host_error;
};

static void take_hostent(struct host *host, const struct hostent *entry)
{
	if (entry->h_name)
		host_add_name(host, entry->h_name);
	for (char **alias = entry->h_aliases; alias && *alias; alias++)
		host_add_name(host, *alias);
	for (char **at = entry->h_addr_list; at && *at; at++) {
		union endpoint address =
			endpoint_from_address(bytes_of(*at, entry->h_addrtype == AF_INET ? 4 : 16));

		host_add_address(host, &address);
	}
}

static void take_tuples(struct host *host, const struct gaih_addrtuple *tuple)
{
	for (; tuple; tuple = tuple->next) {
		union endpoint address = endpoint_from_address(
			bytes_of(tuple->addr, tuple->family == AF_INET ? 4 : 16));

		if (tuple->name && !host->name_count)
			host_add_name(host, tuple->name);
		if (tuple->family == AF_INET6)
			address.v6.sin6_scope_id = tuple->scopeid;
		host_add_address(host, &address);
	}
}

static enum nss_status call_once(struct call *call, char *buffer, size_t size, struct host *host)
{
	struct gaih_addrtuple *tuples = NULL;
	struct hostent entry = { 0 };
	enum nss_status status;

	if (!call->name) {
		struct bytes address = endpoint_address(call->address);

		status = call->module->by_address(address.data, (socklen_t)address.size,
						  call->family, &entry, buffer, size, &call->error,
						  &call->host_error);
	} else if (call->family == AF_UNSPEC) {
		status = call->module->by_name4(call->name, &tuples, buffer, size, &call->error,
						&call->host_error, NULL);
	} else {
		status = call->module->by_name2(call->name, call->family, &entry, buffer, size,
						&call->error, &call->host_error);
	}
	if (status == NSS_STATUS_SUCCESS) {
		take_hostent(host, &entry);
		take_tuples(host, tuples);
	}
	return status;
}

static enum host_status call_module(struct call *call, struct host *host)
{
	enum nss_status status = NSS_STATUS_TRYAGAIN;

	call->error = ERANGE;
	for (size_t size = FIRST_SIZE; status == NSS_STATUS_TRYAGAIN && call->error == ERANGE;
	     size *= 2) {
		char *buffer = size <= LAST_SIZE ? memory_alloc(size) : NULL;

		if (!buffer)
			return HOST_NO_RESOURCES;
		call->error = call->host_error = 0;
		status = call_once(call, buffer, size, host);
		memory_free(buffer);
	}
	if (status == NSS_STATUS_SUCCESS)
		return HOST_FOUND;
	if (status == NSS_STATUS_UNAVAIL)
		return HOST_UNAVAILABLE;
	if (status == NSS_STATUS_TRYAGAIN)
		return call->host_error == TRY_AGAIN ? HOST_TRY_AGAIN : HOST_DANGLING;
	return call->host_error == NO_DATA ? HOST_NO_DATA : HOST_NO_NAME;
}

static enum host_status conclude(enum host_status status, const char *name, struct host *host)
{
	if (host->address_count && !host->name_count && name)
		host_add_name(host, name);
	if (host->incomplete)
		status = HOST_NO_RESOURCES;
	else if (host->address_count && host->name_count)
		status = HOST_FOUND;
	else if (status == HOST_FOUND)
		status = HOST_NO_DATA;
	if (status != HOST_FOUND)
		host_clear(host);
	return status;
}

enum host_status platform_host_by_name(const char *service, const char *name, int family,
				       struct host *host)
{
	struct call call = { .module = module_named(service), .name = name, .family = family };

	if (!call.module)
		return HOST_NO_RESOURCES;
	if (family != AF_UNSPEC || !call.module->by_name4) {
		if (!call.module->by_name2)
			return HOST_UNAVAILABLE;
		if (family == AF_UNSPEC) {
			call.family = AF_INET6;
			call_module(&call, host);
			call.family = AF_INET;
		}
	}
	return conclude(call_module(&call, host), name, host);
}

enum host_status platform_host_by_address(const char *service, const union endpoint *address,
					  struct host *host)
{
	struct call call = { .module = module_named(service),
			     .address = address,
			     .family = address->any.sa_family };

	if (!call.module)
		return HOST_NO_RESOURCES;
	return call.module->by_address ? conclude(call_module(&call, host), NULL, host)
				       : HOST_UNAVAILABLE;
}
