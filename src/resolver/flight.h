/*
 * The questions that are being asked in this process, so that identical ones share one exchange.
 * Each extra exchange would be one more target for a forger. The caller holds the lock.
 */
#ifndef STUBBORN_RESOLVER_FLIGHT_H
#define STUBBORN_RESOLVER_FLIGHT_H

#include "dnssec/answer.h"
#include "exchange/network.h"
#include "wire/subnet.h"

enum { FLIGHT_BUCKETS = 64 };

struct flight_key {
	struct name name;
	uint16_t type;
	struct subnet subnet;
	bool checking_disabled;
	bool afresh;               /* no cache may answer */
	bool undated, by_fallback; /* only in the table: such answers suit only their like */
};

/* Lives in the lookup that asks. */
struct flight {
	bool saw_bogus; /* its lookup has, and those who wait must know */
	bool blocks;    /* its driver does */
	struct flight *next;
	struct flight_key key;
	struct seat *seats;
	uintptr_t thread;
	uint64_t deadline;
	unsigned generation;
};

/* Lives in a lookup that waits. */
struct seat {
	struct seat *next;
	struct flight *flight; /* NULL once the wait is over */
	struct network *network;
	bool shares; /* false if it only queues, for a question with another subnet */
	/* The waiter's to release. If it stays NULL, the waiter must start again. */
	const struct answer *answer;
};

struct flight_table {
	struct flight *buckets[FLIGHT_BUCKETS];
	uint64_t seed;
	unsigned generation;
};

bool flight_keys_equal(const struct flight_key *a, const struct flight_key *b);

/*
 * The flight to wait for: the identical one, or else any for this name and type once there are
 * `limit` of those. NULL if the caller should ask.
 */
struct flight *flight_to_wait_for(struct flight_table *table, const struct flight_key *key,
				  unsigned limit, const struct network *network, uint64_t now);

void flight_begin(struct flight_table *table, struct flight *flight, const struct flight_key *key,
		  const struct network *network, uint64_t deadline);

/* Wakes the waiters. `answer` is NULL if the question is abandoned. */
void flight_end(struct flight_table *table, struct flight *flight, const struct answer *answer);

void flight_join(struct flight *flight, struct seat *seat, const struct flight_key *key,
		 struct network *network);

/* Does nothing if the wait is over. */
void flight_leave(struct seat *seat);

#endif
