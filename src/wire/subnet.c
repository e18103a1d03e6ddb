#include "wire/subnet.h"

#include <arpa/inet.h>

static unsigned family_bits(unsigned family)
{
	return family == SUBNET_IPV4 ? 32 : 128;
}

static size_t address_size(const struct subnet *subnet)
{
	return (subnet->prefix + 7U) / 8;
}

bool subnet_equal(const struct subnet *a, const struct subnet *b)
{
	return a->family == b->family && a->prefix == b->prefix &&
	       !memcmp(a->address, b->address, sizeof a->address);
}

struct subnet subnet_widened(const struct subnet *subnet, unsigned prefix)
{
	struct subnet wide = { .family = subnet->family,
			       .prefix = (uint8_t)min_u32(prefix, subnet->prefix) };

	memcpy(wide.address, subnet->address, address_size(&wide));
	if (wide.prefix % 8)
		wide.address[wide.prefix / 8] &= (uint8_t)(0xff00 >> wide.prefix % 8);
	return wide;
}

bool subnet_read(struct bytes value, struct subnet *out, uint8_t *scope)
{
	struct reader reader = reader_over(value);
	uint16_t family = reader_u16(&reader);
	struct subnet given = { .family = (uint8_t)family, .prefix = reader_u8(&reader) };
	struct bytes address;

	*scope = reader_u8(&reader);
	address = reader_bytes(&reader, address_size(&given));
	if (!reader_done(&reader) || (family != SUBNET_IPV4 && family != SUBNET_IPV6) ||
	    given.prefix > family_bits(family) || *scope > family_bits(family))
		return false;
	memcpy(given.address, address.data, address.size);
	*out = subnet_widened(&given, given.prefix);
	return subnet_equal(out, &given);
}

void subnet_write(struct writer *options, const struct subnet *subnet, uint8_t scope)
{
	size_t start;

	writer_u16(options, OPTION_SUBNET);
	start = writer_open16(options);
	writer_u16(options, subnet->family);
	writer_u8(options, subnet->prefix);
	writer_u8(options, scope);
	writer_bytes(options, bytes_of(subnet->address, address_size(subnet)));
	writer_close16(options, start);
}

bool subnet_parse(char *word, struct subnet *out)
{
	struct subnet given = { .family = strchr(word, ':') ? SUBNET_IPV6 : SUBNET_IPV4 };
	char *slash = strchr(word, '/');
	uint64_t prefix;

	if (!slash)
		return false;
	*slash = '\0';
	if (inet_pton(given.family == SUBNET_IPV4 ? AF_INET : AF_INET6, word, given.address) != 1 ||
	    !text_to_number(slash + 1, family_bits(given.family), &prefix))
		return false;
	given.prefix = (uint8_t)prefix;
	*out = subnet_widened(&given, given.prefix);
	return true;
}
