/* Zones that are built to make a validator work, for the tests and for the benchmark. */
#ifndef STUBBORN_SIM_HOSTILE_H
#define STUBBORN_SIM_HOSTILE_H

#include "sim.h"

struct hostile {
	const char *title;
	/* Adds the zone `z` with keys of this algorithm, and returns what to look up. */
	struct wish (*plant)(uint8_t algorithm);
	edit_fn *edit; /* for every response; may be NULL */
};

extern const struct hostile hostile_key_trap, hostile_decoys, hostile_ds_trap, hostile_huge_key,
	hostile_nsec3, hostile_decoys_and_nsec3, hostile_alias_loop, hostile_long_alias_loop,
	hostile_empty_labels, hostile_nested_zones, hostile_huge_forgery, hostile_huge_set,
	hostile_many_types, hostile_unsorted, hostile_like_names, hostile_bitmaps, hostile_dates;

/* Not hostile: ten aliases, in a zone that is moving from another algorithm to this one. */
extern const struct hostile honest_rollover;

/* Configures the simulation with default settings, and sends the first queries. */
struct call *hostile_start(const struct hostile *hostile, struct wish wish);

#endif
