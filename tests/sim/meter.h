/* The back end that the library gets: OpenSSL's, but it keeps count, and fails on request. */
#ifndef STUBBORN_SIM_METER_H
#define STUBBORN_SIM_METER_H

#include "crypto/backend.h"

extern struct meter {
	unsigned checks, hashes;
	size_t checked_bytes, hashed_bytes;
	unsigned failing; /* this check or hash fails; the first of either is number 1 */
} meter;

#endif
