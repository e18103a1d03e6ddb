/* The records that a signer makes, and a validator to show them to. */
#ifndef STUBBORN_TESTS_ZONE_H
#define STUBBORN_TESTS_ZONE_H

#include "dnssec/validator.h"
#include "keys.h"

enum { TODAY = 1700000000, HOUR = 3600 };

#define ASSERT_REASON(got, wanted) assert_reason(got, wanted, __LINE__)
void assert_reason(enum reason got, enum reason wanted, int line);

/* With the default settings, a full budget and no chain, as of TODAY. */
struct bench {
	struct settings settings;
	struct budget budget;
	struct validator validator;
};

struct bench *bench_new(void);

/* `set` must be in canonical form and order. */
struct record rrsig_between(const struct key *key, struct records set, uint32_t inception,
			    uint32_t expiration);
/* Valid from an hour before TODAY to an hour after. */
struct record rrsig_by(const struct key *key, struct record record);
struct record ds_for(const struct key *key, uint8_t digest_type);
struct record renamed(struct record record, const char *owner);
/* With one byte of its data replaced, or the last bit flipped. */
struct record edited(struct record record, size_t offset, unsigned value);
struct record spoilt(struct record record);

/* `types` are mnemonics, separated by blanks, and below 256. */
struct record nsec_from(const char *owner, const char *next, const char *types);

struct hashing {
	const char *zone, *salt; /* the salt in hex */
	uint16_t iterations;
	uint8_t flags;
};

/* From the hash of `first` to just past that of `last`. */
struct record nsec3_from(struct hashing hashing, const char *first, const char *last,
			 const char *types);
struct record nsec3_matching(struct hashing hashing, const char *name, const char *types);
/* Covers the name and no other. */
struct record nsec3_covering(struct hashing hashing, const char *name);

#endif
