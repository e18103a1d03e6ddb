/* A queue of the bytes of a stream, on which each message follows its length (RFC 1035 4.2.2). */
#ifndef STUBBORN_OS_FRAMING_H
#define STUBBORN_OS_FRAMING_H

#include "base/bytes.h"

/* All zeros when empty. */
struct frames {
	uint8_t *data;
	size_t start, end, capacity;
};

void frames_clear(struct frames *frames);

/* For sending: queue whole messages, write what is held, and drop what was written. */
MUST_CHECK bool frames_put(struct frames *frames, struct bytes message);
struct bytes frames_held(const struct frames *frames);
void frames_drop(struct frames *frames, size_t size);

/* For receiving: read into room for `size` bytes, NULL without memory, and add what was read. */
MUST_CHECK uint8_t *frames_room(struct frames *frames, size_t size);
void frames_add(struct frames *frames, size_t size);

/* The length that the next message announces, or 0 if that has not come. */
size_t frames_next_size(const struct frames *frames);

/* How many more bytes frames_take needs at least, when it has just failed. */
size_t frames_missing(const struct frames *frames);

/* False until the next message is whole. It lasts until more room is made. */
MUST_CHECK bool frames_take(struct frames *frames, struct bytes *message);

#endif
