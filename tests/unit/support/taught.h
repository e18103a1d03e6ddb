/* A validator whose chain of trust is what the test has taught it. All else times out. */
#ifndef STUBBORN_TESTS_TAUGHT_H
#define STUBBORN_TESTS_TAUGHT_H

#include "zone.h"

extern struct bench *bench;
extern struct key root, zone;
/* Counts the answers that were taught, judged or fetched in vain. */
extern size_t known_count;

/* Starts with the root's key as the anchor, and the chain down to the keys of `example`. */
void teach_example(void);

/* A name in `example` with these types and no DS. */
void teach_no_ds(const char *name, const char *types);

/* Takes the answer on trust. */
void teach(struct answer draft);
void forget_last(void);

/* Each answer is also remembered. */
const struct answer *judge_message(const struct message *message);
const struct answer *judge(const char *name, uint16_t type, uint16_t rcode, struct records answers,
			   struct records authority);
const struct answer *judge_data(const char *name, uint16_t type, struct records answers);

/* The record and its signature. */
struct records signed_by(const struct key *key, struct record record);

/* Those two, for a list of records. */
#define SIGNED_BY(key, record) (record), rrsig_by(key, record)

#endif
