#include "os/framing.h"

#include "base/memory.h"
#include "wire/reader.h"
#include "wire/writer.h"

enum { PREFIX_SIZE = 2 };

void frames_clear(struct frames *frames)
{
	memory_free(frames->data);
	*frames = (struct frames){ 0 };
}

struct bytes frames_held(const struct frames *frames)
{
	return bytes_of(frames->data ? frames->data + frames->start : NULL,
			frames->end - frames->start);
}

uint8_t *frames_room(struct frames *frames, size_t size)
{
	const struct bytes held = frames_held(frames);

	if (frames->capacity - frames->end < size && frames->start) {
		memmove(frames->data, held.data, held.size);
		frames->start = 0;
		frames->end = held.size;
	}
	if (frames->capacity - frames->end < size) {
		const size_t capacity = held.size + held.size / 2 + size;
		uint8_t *grown = memory_resize(frames->data, capacity);

		if (!grown)
			return NULL;
		frames->data = grown;
		frames->capacity = capacity;
	}
	return frames->data + frames->end;
}

void frames_add(struct frames *frames, size_t size)
{
	frames->end += size;
}

bool frames_put(struct frames *frames, struct bytes message)
{
	const size_t size = PREFIX_SIZE + message.size;
	struct writer writer = writer_over(frames_room(frames, size), size);

	if (!writer.data)
		return false;
	writer_u16(&writer, (uint16_t)message.size);
	writer_bytes(&writer, message);
	frames_add(frames, size);
	return true;
}

void frames_drop(struct frames *frames, size_t size)
{
	frames->start += size;
	if (frames->start == frames->end)
		frames_clear(frames);
}

size_t frames_next_size(const struct frames *frames)
{
	struct reader reader = reader_over(frames_held(frames));

	return reader_u16(&reader);
}

size_t frames_missing(const struct frames *frames)
{
	return PREFIX_SIZE + frames_next_size(frames) - frames_held(frames).size;
}

bool frames_take(struct frames *frames, struct bytes *message)
{
	struct reader reader = reader_over(frames_held(frames));

	*message = reader_counted16(&reader);
	if (!reader.failed)
		frames->start += PREFIX_SIZE + message->size;
	return !reader.failed;
}
