/* The zones' cryptography: keys, signatures and digests. */
#ifndef STUBBORN_SIM_SIGNER_H
#define STUBBORN_SIM_SIGNER_H

#include "base/bytes.h"

enum { P256_ALGORITHM = 13, P256_SIZE = 64 };

struct key_pair;

/*
 * The same seed gives the same key, so that key tags never collide by chance. Of RSA there is only
 * algorithm 10, and one key, the costliest allowed: 4096 bits, and 64 in the exponent.
 */
struct key_pair *key_pair_of(uint8_t algorithm, struct bytes seed);
uint8_t key_pair_algorithm(const struct key_pair *pair);
struct bytes key_pair_public(const struct key_pair *pair);

/* The same data gets the same signature each time, as from a zone signed in advance. */
struct bytes key_pair_sign(struct key_pair *pair, struct bytes data);

/* In the arena. */
struct bytes digest_sha256(struct bytes first, struct bytes second);

/* RFC 5155 5. */
struct bytes digest_nsec3(struct bytes name, struct bytes salt, unsigned iterations);

#endif
