/* Keys that OpenSSL makes at test time, through another interface than the product's. */
#ifndef STUBBORN_TESTS_KEYS_H
#define STUBBORN_TESTS_KEYS_H

#include "crypto/backend.h"
#include "values.h"

struct key {
	void *pair;
	uint8_t algorithm;
	struct bytes material; /* as a DNSKEY record holds it */
	struct record dnskey;
};

/* `bits` counts only for RSA. */
struct key key_of(const char *zone, uint8_t algorithm, size_t bits);
/* As an RRSIG record holds it. */
struct bytes key_sign(const struct key *key, struct bytes data);
/* `function` is OpenSSL's name for the hash. */
struct bytes digest_of(const char *function, struct bytes data);

#endif
