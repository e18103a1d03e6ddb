/* Seeded random numbers that are the same on every target. */
#ifndef STUBBORN_TESTS_DICE_H
#define STUBBORN_TESTS_DICE_H

#include <stddef.h>
#include <stdint.h>

struct dice {
	uint64_t state;
};

/* From 0 to `sides` - 1. */
static inline size_t dice_roll(struct dice *dice, size_t sides)
{
	dice->state = dice->state * 6364136223846793005U + 1442695040888963407U;
	return (size_t)((dice->state >> 32) * sides >> 32);
}

#endif
