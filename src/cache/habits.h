/* Whether each zone tailors its answers to the client subnet. The caller holds the lock. */
#ifndef STUBBORN_CACHE_HABITS_H
#define STUBBORN_CACHE_HABITS_H

#include "cache/table.h"

enum {
	HABIT_STREAK = 3,     /* accepted answers in a row that set a habit */
	HABIT_LIFETIME = 300, /* seconds from the last answer that bore it out */
};

enum habit { HABIT_UNKNOWN, HABIT_IGNORES_SUBNET, HABIT_USES_SUBNET };

struct habit_store {
	struct table table;
};

void habits_init(struct habit_store *store, size_t capacity, uint64_t seed);
void habits_clear(struct habit_store *store);

/* False if nothing at all was observed of `zone`. */
bool habits_find(struct habit_store *store, struct name zone, uint64_t now, enum habit *habit);

/* Call only for an accepted answer. HABIT_UNKNOWN records only that the zone exists. */
void habits_observe(struct habit_store *store, struct name zone, enum habit seen, uint64_t now);

#endif
