/* Base 16, 32 (extended hex alphabet, unpadded) and 64, as zone files use them (RFC 4648). */
#ifndef STUBBORN_BASE_RADIX_H
#define STUBBORN_BASE_RADIX_H

#include "base/text.h"

/* The value is the number of bits in one digit. */
enum radix { RADIX_16 = 4, RADIX_32 = 5, RADIX_64 = 6 };

void radix_encode(struct text *text, enum radix radix, struct bytes raw);

/* Returns the number of bytes written, or 0 when the digits are faulty or do not fit. */
size_t radix_decode(enum radix radix, struct bytes digits, uint8_t *out, size_t capacity);

#endif
