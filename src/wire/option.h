/* EDNS options. */
#ifndef STUBBORN_WIRE_OPTION_H
#define STUBBORN_WIRE_OPTION_H

#include "wire/message.h"

enum { OPTION_SUBNET = 8, OPTION_COOKIE = 10, OPTION_PADDING = 12, OPTION_ERROR = 15 };

/* The largest UDP payload that crosses the internet without IP fragments. */
enum { EDNS_PAYLOAD = 1232 };

/* How many options have this code. *value is set to the first. */
unsigned option_find(const struct edns *edns, uint16_t code, struct bytes *value);

/*
 * The first extended error (RFC 8914) by which a server says that it withheld or replaced the
 * answer on purpose, or 0. Nothing vouches for it.
 */
uint8_t option_find_hint(const struct edns *edns);

/* A word for such a code, as in "blocked". NULL for any other. */
const char *option_hint_name(unsigned code);

void option_write(struct writer *options, uint16_t code, struct bytes value);

/* An extended error (RFC 8914). */
void option_write_error(struct writer *options, uint16_t error, const char *text);

#endif
