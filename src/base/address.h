/* IP addresses as text. libc's functions would bring printf and scanf into a static program. */
#ifndef STUBBORN_BASE_ADDRESS_H
#define STUBBORN_BASE_ADDRESS_H

#include "base/text.h"

/* Of 4 bytes, or of 16 in the form of RFC 5952. */
void address_print(struct text *text, struct bytes address);

/* The forms of inet_aton, such as 127.1 and 0x7f000001, with nothing after them. */
MUST_CHECK bool address_parse_ipv4(const char *text, uint8_t address[4]);

#endif
