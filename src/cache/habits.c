#include "cache/habits.h"

#include "base/memory.h"
#include "os/clock.h"
#include "wire/writer.h"

struct entry {
	struct table_entry link;
	enum habit habit, last_seen;
	unsigned streak;
	uint64_t habit_until;
	uint8_t name[];
};

static void release_entry(struct table_entry *link)
{
	memory_free(link);
}

void habits_init(struct habit_store *store, size_t capacity, uint64_t seed)
{
	table_init(&store->table, capacity, seed, release_entry);
}

void habits_clear(struct habit_store *store)
{
	table_clear(&store->table);
}

bool habits_find(struct habit_store *store, struct name zone, uint64_t now, enum habit *habit)
{
	const struct entry *entry = (struct entry *)table_first(&store->table, zone, 0, now);

	*habit = entry && now < entry->habit_until ? entry->habit : HABIT_UNKNOWN;
	return entry;
}

static void observe(struct entry *entry, enum habit seen, uint64_t now)
{
	entry->link.expires = now + seconds_to_ms(HABIT_LIFETIME);
	if (seen == HABIT_UNKNOWN)
		return;
	entry->streak = seen == entry->last_seen ? min_u32(entry->streak + 1, HABIT_STREAK) : 1;
	entry->last_seen = seen;
	if (entry->streak == HABIT_STREAK || (seen == entry->habit && now < entry->habit_until)) {
		entry->habit = seen;
		entry->habit_until = entry->link.expires;
	}
}

void habits_observe(struct habit_store *store, struct name zone, enum habit seen, uint64_t now)
{
	struct entry *entry = (struct entry *)table_first(&store->table, zone, 0, now);
	struct writer storage;

	if (entry) {
		observe(entry, seen, now);
		table_touch(&store->table, &entry->link);
		return;
	}
	entry = memory_zeroed(sizeof *entry + zone.size);
	if (!entry)
		return;
	storage = writer_over(entry->name, zone.size);
	entry->link.name = writer_name(&storage, zone);
	entry->link.cost = sizeof *entry + zone.size;
	observe(entry, seen, now);
	table_insert(&store->table, &entry->link);
}
