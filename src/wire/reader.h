/*
 * The only code that does offset arithmetic on untrusted bytes.
 *
 * A read past the end, or a malformed name, fails the reader for good: later reads yield zeros,
 * empty views and the root. So a parser reads all its fields and asks once how it went.
 */
#ifndef STUBBORN_WIRE_READER_H
#define STUBBORN_WIRE_READER_H

#include "wire/name.h"

struct reader {
	const uint8_t *base; /* what compression pointers count from */
	size_t at, end;
	size_t fold_end; /* name bytes that lie before this offset are read in lower case */
	bool failed;
};

struct reader reader_over(struct bytes bytes);

static inline size_t reader_left(const struct reader *reader)
{
	return reader->end - reader->at;
}

/* Nothing failed and nothing is left over. */
static inline bool reader_done(const struct reader *reader)
{
	return !reader->failed && !reader_left(reader);
}

void reader_fail(struct reader *reader);

uint8_t reader_u8(struct reader *reader);
uint16_t reader_u16(struct reader *reader);
uint32_t reader_u32(struct reader *reader);
struct bytes reader_bytes(struct reader *reader, size_t size);
struct bytes reader_rest(struct reader *reader);

/* A field behind a length of one or two bytes. */
struct bytes reader_counted8(struct reader *reader);
struct bytes reader_counted16(struct reader *reader);

/* A child confined to the field behind a two-byte length. Its names may point before it. */
struct reader reader_child16(struct reader *reader);

/* A name that may be compressed, expanded into `out`. */
struct name reader_name(struct reader *reader, struct name_buf *out);

/* A name that may not be compressed, as a view of the input. */
struct name reader_plain_name(struct reader *reader);

#endif
