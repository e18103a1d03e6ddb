/*
 * Names, bytes, records and messages from literals. Each lasts until the test ends, in a block of
 * exactly its size, so that a sanitizer sees a read past the end.
 */
#ifndef STUBBORN_TESTS_VALUES_H
#define STUBBORN_TESTS_VALUES_H

#include <criterion/criterion.h>

#include "wire/message.h"

enum { TTL = 300 };

#define LITERAL(string) copy_of(bytes_of(string, sizeof(string) - 1))
#define LIST_SIZE(type, ...) (sizeof((type[]){ __VA_ARGS__ }) / sizeof(type))
#define CONCAT(...) concat((struct bytes[]){ __VA_ARGS__ }, LIST_SIZE(struct bytes, __VA_ARGS__))
#define RECORDS(...)                                                                               \
	records_of((struct record[]){ __VA_ARGS__ }, LIST_SIZE(struct record, __VA_ARGS__))
#define NO_RECORDS ((struct records){ NULL, 0 })

/* Zeroed. */
void *scratch(size_t size);
char *writable(const char *string);
char *repeated(const char *piece, size_t times, const char *end);
/* An empty text with ample room. */
struct text blank_text(void);

struct bytes copy_of(struct bytes bytes);
struct bytes concat(const struct bytes *parts, size_t count);
/* Blanks are ignored. */
struct bytes hex(const char *digits);
struct bytes zeros(size_t size);
struct bytes be16(unsigned value);
struct bytes with_byte(struct bytes bytes, size_t offset, unsigned value);
struct bytes with_bit_flipped(struct bytes bytes, size_t offset);

struct name domain(const char *text);
struct bytes domain_bytes(const char *text);
const char *domain_text(struct name name);

struct record record_of(const char *owner, uint16_t type, struct bytes rdata);
/* An A record for 192.0.2.`host`. */
struct record address_of(const char *owner, uint8_t host);
struct record alias_of(const char *owner, uint16_t type, const char *target);
struct record soa_of(const char *zone);
struct records records_of(const struct record *at, size_t count);
void assert_same_records(struct records got, struct records wanted);

struct draft {
	const char *name; /* NULL for no question */
	uint16_t type, id, flags, rcode;
	struct records section[SECTIONS];
	struct edns edns;
};

struct bytes wire_of(struct draft draft);
const struct message *parsed(struct bytes wire);
struct bytes option_of(uint16_t code, struct bytes value);

#endif
