#include "status.h"

#include <errno.h>

#include "base/memory.h"
#include "config/nsswitch.h"
#include "libc/hostent.h"
#include "os/file.h"

static bool line_falls_through(const struct nsswitch *line, enum service_result result)
{
	size_t i = nsswitch_find(line, service_is_stubborn);

	if (i == line->count || line->services[i].returns[result])
		return false;
	while (++i < line->count)
		if (service_is_plain_dns(&line->services[i]))
			return true;
	return false;
}

/* Whether the administrator left out `[!UNAVAIL=return]` before `dns`. In doubt, yes. */
static bool would_fall_through(enum service_result result)
{
	struct file_stamp stamp;
	struct nsswitch line;
	char *text;

	if (file_read(NSSWITCH_PATH, &text, &stamp))
		return true;
	nsswitch_parse(&line, text);
	memory_free(text);
	return line_falls_through(&line, result);
}

enum nss_status status_of_failure(enum host_status status, int *errnop, int *h_errnop)
{
	const bool settled =
		status == HOST_NO_NAME || status == HOST_NO_DATA || status == HOST_REJECTED;
	/* RETURN stops the line whatever its actions, but blurs the error in some glibc paths. */
	const bool force = would_fall_through(settled ? SERVICE_NOTFOUND : SERVICE_TRYAGAIN);

	/* A shortage may pass, like an outage. */
	*h_errnop = hostent_error(status == HOST_NO_RESOURCES ? HOST_TRY_AGAIN : status);
	*errnop = settled ? ENOENT : EAGAIN;
	if (force)
		return NSS_STATUS_RETURN;
	return settled ? NSS_STATUS_NOTFOUND : NSS_STATUS_TRYAGAIN;
}
