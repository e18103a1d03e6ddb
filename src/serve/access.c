#include "serve/access.h"

bool access_allow(struct access *access, const char *prefix)
{
	char copy[INET6_ADDRSTRLEN + sizeof "/128"];
	struct text text = text_over(copy, sizeof copy);

	text_add(&text, prefix);
	if (!strchr(prefix, '/'))
		text_add(&text, strchr(prefix, ':') ? "/128" : "/32");
	if (text.length >= sizeof copy || access->count == ALLOWED_MAX ||
	    !subnet_parse(copy, &access->allowed[access->count]))
		return false;
	access->count++;
	return true;
}

bool access_admits(const struct access *access, const union endpoint *client)
{
	const struct bytes address = endpoint_unmapped_address(client);
	struct subnet host = { .family = address.size == 4 ? SUBNET_IPV4 : SUBNET_IPV6,
			       .prefix = (uint8_t)(8 * address.size) };

	if (endpoint_is_loopback(client))
		return true;
	memcpy(host.address, address.data, address.size);
	for (size_t i = 0; i < access->count; i++) {
		const struct subnet wide = subnet_widened(&host, access->allowed[i].prefix);

		if (subnet_equal(&wide, &access->allowed[i]))
			return true;
	}
	return false;
}
