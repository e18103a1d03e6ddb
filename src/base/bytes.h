/* A read-only view of bytes that someone else owns, and the smallest helpers. */
#ifndef STUBBORN_BASE_BYTES_H
#define STUBBORN_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MUST_CHECK __attribute__((warn_unused_result))
#define EXPORT __attribute__((visibility("default")))

struct bytes {
	const uint8_t *data;
	size_t size;
};

static inline struct bytes bytes_of(const void *data, size_t size)
{
	return (struct bytes){ data, size };
}

/* Orders as unsigned octets; a prefix sorts first. */
static inline int bytes_compare(struct bytes a, struct bytes b)
{
	size_t shared = a.size < b.size ? a.size : b.size;
	int order = shared ? memcmp(a.data, b.data, shared) : 0;

	return order ? order : (a.size > b.size) - (a.size < b.size);
}

static inline bool bytes_equal(struct bytes a, struct bytes b)
{
	return a.size == b.size && bytes_compare(a, b) == 0;
}

/* The host program's locale must not change what a name means, so <ctype.h> is not used. */
static inline uint8_t ascii_lower(uint8_t c)
{
	return c >= 'A' && c <= 'Z' ? (uint8_t)(c | 0x20) : c;
}

static inline bool ascii_is_letter(uint8_t c)
{
	return ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z';
}

static inline bool ascii_is_digit(uint8_t c)
{
	return c >= '0' && c <= '9';
}

static inline bool ascii_same(const char *a, const char *b)
{
	for (; ascii_lower((uint8_t)*a) == ascii_lower((uint8_t)*b); a++, b++)
		if (!*a)
			return true;
	return false;
}

static inline bool ascii_same_bytes(struct bytes a, struct bytes b)
{
	size_t i = 0;

	while (i < a.size && i < b.size && ascii_lower(a.data[i]) == ascii_lower(b.data[i]))
		i++;
	return i == a.size && i == b.size;
}

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

static inline uint32_t min_u32(uint32_t a, uint32_t b)
{
	return a < b ? a : b;
}

#endif
