#include "resolver/flight.h"

#include "os/lock.h"

static struct flight **bucket_of(struct flight_table *table, const struct flight_key *key)
{
	/* After fork, the threads that asked are gone, and their answers will never come. */
	if (table->generation != lock_fork_generation()) {
		table->generation = lock_fork_generation();
		memset(table->buckets, 0, sizeof table->buckets);
	}
	return &table->buckets[name_hash(key->name, table->seed) % FLIGHT_BUCKETS];
}

static bool same_name_and_type(const struct flight_key *a, const struct flight_key *b)
{
	return a->type == b->type && name_equal(a->name, b->name);
}

bool flight_keys_equal(const struct flight_key *a, const struct flight_key *b)
{
	return same_name_and_type(a, b) && a->checking_disabled == b->checking_disabled &&
	       a->afresh == b->afresh && a->undated == b->undated &&
	       a->by_fallback == b->by_fallback && subnet_equal(&a->subnet, &b->subnet);
}

struct flight *flight_to_wait_for(struct flight_table *table, const struct flight_key *key,
				  unsigned limit, const struct network *network, uint64_t now)
{
	struct flight *oldest = NULL;
	unsigned count = 0;

	for (struct flight *flight = *bucket_of(table, key); flight; flight = flight->next) {
		if (network->blocks && (!flight->blocks || flight->thread == network->thread))
			continue;
		/* Its loop stands still, or its thread has left the call by longjmp. */
		if (now > flight->deadline)
			continue;
		if (flight_keys_equal(&flight->key, key))
			return flight;
		if (same_name_and_type(&flight->key, key)) {
			oldest = flight;
			count++;
		}
	}
	return count >= limit ? oldest : NULL;
}

void flight_begin(struct flight_table *table, struct flight *flight, const struct flight_key *key,
		  const struct network *network, uint64_t deadline)
{
	struct flight **bucket = bucket_of(table, key);

	*flight = (struct flight){ .next = *bucket,
				   .key = *key,
				   .thread = network->thread,
				   .deadline = deadline,
				   .blocks = network->blocks,
				   .generation = table->generation };
	*bucket = flight;
}

void flight_end(struct flight_table *table, struct flight *flight, const struct answer *answer)
{
	struct flight **link = bucket_of(table, &flight->key);
	const bool inherited = flight->generation != table->generation;

	while (*link && *link != flight)
		link = &(*link)->next;
	if (*link)
		*link = flight->next;
	for (struct seat *seat = flight->seats; seat; seat = seat->next) {
		seat->flight = NULL;
		if (inherited)
			continue;
		seat->answer = answer && seat->shares ? answer_hold(answer) : NULL;
		seat->network->wake(seat->network);
	}
	flight->seats = NULL;
}

void flight_join(struct flight *flight, struct seat *seat, const struct flight_key *key,
		 struct network *network)
{
	*seat = (struct seat){ .next = flight->seats,
			       .flight = flight,
			       .network = network,
			       .shares = flight_keys_equal(&flight->key, key) };
	lock_order_stores();
	flight->seats = seat;
}

void flight_leave(struct seat *seat)
{
	struct seat **link;

	if (!seat->flight)
		return;
	for (link = &seat->flight->seats; *link != seat;)
		link = &(*link)->next;
	*link = seat->next;
	seat->flight = NULL;
}
