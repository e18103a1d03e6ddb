/* Service names, through glibc's own NSS. */
#include <errno.h>
#include <netdb.h>

#include "base/memory.h"
#include "libc/platform.h"
#include "os/file.h"

enum { FIRST_SIZE = 1024, LAST_SIZE = 1024 * 1024 };

/* Looks for `name`, or else *port. */
static bool find_service(const char *name, const char *protocol, uint16_t *port,
			 struct text *official)
{
	bool found = false;
	int error = ERANGE;

	for (size_t size = FIRST_SIZE; error == ERANGE && size <= LAST_SIZE; size *= 2) {
		char *buffer = memory_alloc(size);
		struct servent entry, *result = NULL;

		if (!buffer)
			break;
		error = name ? getservbyname_r(name, protocol, &entry, buffer, size, &result)
			     : getservbyport_r(htons(*port), protocol, &entry, buffer, size,
					       &result);
		if (file_error_is_shortage(error))
			memory_note_shortage();
		found = !error && result;
		if (found && name)
			*port = ntohs((uint16_t)entry.s_port);
		else if (found)
			text_add(official, entry.s_name);
		memory_free(buffer);
	}
	return found;
}

bool platform_port_by_name(const char *name, const char *protocol, uint16_t *port)
{
	return find_service(name, protocol, port, NULL);
}

bool platform_name_by_port(uint16_t port, const char *protocol, struct text *name)
{
	return find_service(NULL, protocol, &port, name);
}
