/*
 * The bounded writer. A write that does not fit fails it for good. With a NULL buffer it only
 * counts, which lets a first pass size the allocation for a second.
 */
#ifndef STUBBORN_WIRE_WRITER_H
#define STUBBORN_WIRE_WRITER_H

#include "wire/name.h"

struct writer {
	uint8_t *data;
	size_t size, capacity;
	bool failed;
};

struct writer writer_over(void *buffer, size_t capacity);

/* What was written from offset `start` on. */
struct bytes writer_since(const struct writer *writer, size_t start);

void writer_u8(struct writer *writer, uint8_t value);
void writer_u16(struct writer *writer, uint16_t value);
void writer_u32(struct writer *writer, uint32_t value);

/* These return a view of the copy. */
struct bytes writer_bytes(struct writer *writer, struct bytes bytes);
struct name writer_name(struct writer *writer, struct name name);
struct name writer_lower_name(struct writer *writer, struct name name);

/* Overwrites two bytes that were written earlier. */
void writer_patch16(struct writer *writer, size_t offset, uint16_t value);

/* A field behind a two-byte length: pass what writer_open16 returns to writer_close16. */
size_t writer_open16(struct writer *writer);
void writer_close16(struct writer *writer, size_t start);

#endif
