/* The `hosts` line of nsswitch.conf. */
#ifndef STUBBORN_CONFIG_NSSWITCH_H
#define STUBBORN_CONFIG_NSSWITCH_H

#include "base/bytes.h"

#define NSSWITCH_PATH "/etc/nsswitch.conf"

enum { SERVICES_MAX = 16, SERVICE_NAME_MAX = 32 };

enum service_result {
	SERVICE_SUCCESS,
	SERVICE_NOTFOUND,
	SERVICE_TRYAGAIN,
	SERVICE_UNAVAIL,
	SERVICE_RESULTS
};

struct nsswitch {
	size_t count;
	struct service {
		char name[SERVICE_NAME_MAX];
		bool returns[SERVICE_RESULTS]; /* else the next service is asked */
	} services[SERVICES_MAX];
};

/* Cuts `text` apart. Without it (NULL), or without such a line, the result is `files dns`. */
void nsswitch_parse(struct nsswitch *out, char *text);

/* Whether the service sends queries to the DNS, without Stubborn's validation. */
bool service_is_plain_dns(const struct service *service);

#endif
