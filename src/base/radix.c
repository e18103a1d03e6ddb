#include "base/radix.h"

static const char *alphabet(enum radix radix)
{
	return radix == RADIX_64
		       ? "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
		       : "0123456789abcdefghijklmnopqrstuv";
}

void radix_encode(struct text *text, enum radix radix, struct bytes raw)
{
	const unsigned mask = (1U << radix) - 1;
	const char *digits = alphabet(radix);
	unsigned pool = 0, bits = 0;

	for (size_t i = 0; i < raw.size; i++) {
		pool = pool << 8 | raw.data[i];
		for (bits += 8; bits >= radix; bits -= radix)
			text_char(text, digits[pool >> (bits - radix) & mask]);
	}
	if (bits)
		text_char(text, digits[pool << (radix - bits) & mask]);
	if (radix == RADIX_64)
		for (size_t size = raw.size; size % 3; size++)
			text_char(text, '=');
}

size_t radix_decode(enum radix radix, struct bytes digits, uint8_t *out, size_t capacity)
{
	const char *known = alphabet(radix);
	unsigned pool = 0, bits = 0;
	size_t size = 0;

	if (radix == RADIX_64) {
		if (digits.size % 4)
			return 0;
		for (int i = 0; i < 2 && digits.size && digits.data[digits.size - 1] == '='; i++)
			digits.size--;
	}
	for (size_t i = 0; i < digits.size; i++) {
		uint8_t c = radix == RADIX_64 ? digits.data[i] : ascii_lower(digits.data[i]);
		const char *found = memchr(known, c, (size_t)1 << radix);

		if (!found)
			return 0;
		pool = pool << radix | (unsigned)(found - known);
		bits += radix;
		if (bits < 8)
			continue;
		if (size == capacity)
			return 0;
		bits -= 8;
		out[size++] = (uint8_t)(pool >> bits);
	}
	return bits < radix ? size : 0;
}
