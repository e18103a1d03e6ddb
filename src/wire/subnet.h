/* The client-subnet option (RFC 7871). */
#ifndef STUBBORN_WIRE_SUBNET_H
#define STUBBORN_WIRE_SUBNET_H

#include "wire/option.h"

enum { SUBNET_NONE = 0, SUBNET_IPV4 = 1, SUBNET_IPV6 = 2 };

/* Bits past the prefix are zero. All zeros is "no subnet"; a family with prefix 0 opts out. */
struct subnet {
	uint8_t family, prefix;
	uint8_t address[16];
};

bool subnet_equal(const struct subnet *a, const struct subnet *b);

/* The enclosing subnet of at most `prefix` bits. */
struct subnet subnet_widened(const struct subnet *subnet, unsigned prefix);

/* False when the option's value breaks the format of section 6. */
MUST_CHECK bool subnet_read(struct bytes value, struct subnet *out, uint8_t *scope);

/* Writes the whole option. */
void subnet_write(struct writer *options, const struct subnet *subnet, uint8_t scope);

/* ADDRESS/PREFIX. Cuts `word` at the slash. */
MUST_CHECK bool subnet_parse(char *word, struct subnet *out);

#endif
