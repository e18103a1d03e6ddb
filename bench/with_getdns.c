/* getdns as a validating stub, with the anchor in the file that $ANCHOR names. */
#include <getdns/getdns_extra.h>
#include <stdio.h>
#include <stdlib.h>

#include "client.h"

static getdns_context *context;
static getdns_dict *extensions;

static bool set_up(void)
{
	const char *path = getenv("ANCHOR");
	FILE *file = path ? fopen(path, "r") : NULL;
	getdns_list *anchors = NULL;
	bool read = file && !getdns_fp2rr_list(file, &anchors, NULL, 0);

	if (file)
		fclose(file);
	extensions = getdns_dict_create();
	return read && !getdns_context_create(&context, 1) &&
	       !getdns_context_set_resolution_type(context, GETDNS_RESOLUTION_STUB) &&
	       !getdns_context_set_dnssec_trust_anchors(context, anchors) &&
	       !getdns_dict_set_int(extensions, "dnssec_return_status", GETDNS_EXTENSION_TRUE);
}

bool resolve(const char *name)
{
	getdns_dict *response;
	uint32_t status = 0;

	if ((!context && !set_up()) || getdns_address_sync(context, name, extensions, &response))
		return false;
	getdns_dict_get_int(response, "status", &status);
	getdns_dict_destroy(response);
	return status == GETDNS_RESPSTATUS_GOOD;
}
