/*
 * The simulated tree, and what a resolver may say about it. Whoever writes the input is on the path
 * to every server, and holds the keys of evil.example and evil.hashed.
 */
#ifndef STUBBORN_FUZZ_WORLD_H
#define STUBBORN_FUZZ_WORLD_H

#include "fuzz.h"
#include "sim/sim.h"

/* Once, before any input. */
void world_plant(void);

/* These read a byte, and choose among the names and types that the tree makes interesting. */
struct name world_name(struct reader *script);
uint16_t world_type(struct reader *script);
struct zone *world_evil_zone(struct reader *script);

/* What an honest server finds, with its proofs. */
struct response *world_truth(struct name name, uint16_t type);

/*
 * Fails unless each link of an answer that passed is what its zone says, as far as that zone is
 * signed and not evil. Nor may such links alone make an insecure answer, or any other a secure one.
 */
void world_check(const struct answer *answer);

#endif
