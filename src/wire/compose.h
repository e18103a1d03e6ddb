/* Writes a message, with name compression. Add records in the order of their sections. */
#ifndef STUBBORN_WIRE_COMPOSE_H
#define STUBBORN_WIRE_COMPOSE_H

#include "wire/message.h"

enum { COMPOSE_TARGETS = 96 };

struct composer {
	struct writer writer;
	uint16_t counts[SECTIONS];
	size_t target_count;
	struct {
		uint16_t offset;
		uint8_t size;
	} targets[COMPOSE_TARGETS]; /* names that a pointer may lead to */
};

/* Writes the header and the question, if `head` has one. Its section counts are ignored. */
void compose_begin(struct composer *composer, void *buffer, size_t capacity,
		   const struct head *head);
void compose_record(struct composer *composer, enum section section, const struct record *record);

/* Adds the OPT record, if present, with the upper bits of `rcode`. */
void compose_edns(struct composer *composer, const struct edns *edns, uint16_t rcode);

/* The finished message, or an empty view if it did not fit. */
struct bytes compose_end(struct composer *composer);

#endif
