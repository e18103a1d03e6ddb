/* A zone's NSEC and NSEC3 records, made when they are asked for. */
#ifndef STUBBORN_SIM_DENIALS_H
#define STUBBORN_SIM_DENIALS_H

#include "tree.h"

/* Whether `name` owns records, or has a descendant that does. */
bool zone_has_name(const struct zone *zone, struct name name);

/* Whether opt-out leaves `name` out of the chain. */
bool zone_opts_out(const struct zone *zone, struct name name);

/* The record that matches `name`, or else covers it. */
struct record zone_denial(const struct zone *zone, struct name name);

#endif
