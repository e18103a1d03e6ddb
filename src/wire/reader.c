#include "wire/reader.h"

enum {
	POINTER_MARK = 0xc0,
	FIRST_NAME_OFFSET = 12, /* no name starts inside the header */
	/* One pointer per label is the most that any encoder needs. */
	POINTERS_MAX = 128,
};

struct reader reader_over(struct bytes bytes)
{
	return (struct reader){ .base = bytes.data, .end = bytes.size };
}

void reader_fail(struct reader *reader)
{
	reader->failed = true;
	reader->at = reader->end;
}

struct bytes reader_bytes(struct reader *reader, size_t size)
{
	if (size > reader_left(reader))
		reader_fail(reader);
	if (reader->failed || !size)
		return bytes_of("", 0);
	reader->at += size;
	return bytes_of(reader->base + reader->at - size, size);
}

static uint32_t read_number(struct reader *reader, size_t size)
{
	struct bytes field = reader_bytes(reader, size);
	uint32_t value = 0;

	for (size_t i = 0; i < field.size; i++)
		value = value << 8 | field.data[i];
	return value;
}

uint8_t reader_u8(struct reader *reader)
{
	return (uint8_t)read_number(reader, 1);
}

uint16_t reader_u16(struct reader *reader)
{
	return (uint16_t)read_number(reader, 2);
}

uint32_t reader_u32(struct reader *reader)
{
	return read_number(reader, 4);
}

struct bytes reader_rest(struct reader *reader)
{
	return reader_bytes(reader, reader_left(reader));
}

struct bytes reader_counted8(struct reader *reader)
{
	return reader_bytes(reader, reader_u8(reader));
}

struct bytes reader_counted16(struct reader *reader)
{
	return reader_bytes(reader, reader_u16(reader));
}

struct reader reader_child16(struct reader *reader)
{
	size_t size = reader_counted16(reader).size;
	struct reader child = *reader;

	child.end = reader->at;
	child.at = child.end - size;
	return child;
}

/*
 * Each pointer must land before everything read so far for this name, and what it leads to must
 * end there too. That rules out loops.
 */
static void follow_pointer(struct reader *cursor, size_t target, size_t *lowest)
{
	if (target < FIRST_NAME_OFFSET || target >= *lowest) {
		reader_fail(cursor);
		return;
	}
	cursor->end = *lowest;
	cursor->at = *lowest = target;
}

static void copy_label(struct reader *cursor, uint8_t length, struct name_buf *out)
{
	bool fold = cursor->at < cursor->fold_end;
	struct bytes label = reader_bytes(cursor, length);

	if (length > LABEL_MAX || out->size + length + 2 > NAME_WIRE_MAX) {
		reader_fail(cursor);
		return;
	}
	out->wire[out->size++] = length;
	for (size_t i = 0; i < label.size; i++)
		out->wire[out->size++] = fold ? ascii_lower(label.data[i]) : label.data[i];
	out->labels++;
}

struct name reader_name(struct reader *reader, struct name_buf *out)
{
	struct reader cursor = *reader;
	size_t lowest = reader->at;
	unsigned pointers = 0;
	uint8_t length;

	out->size = out->labels = 0;
	while ((length = reader_u8(&cursor))) {
		size_t target;

		if (length < POINTER_MARK) {
			copy_label(&cursor, length, out);
			continue;
		}
		target = (size_t)(length - POINTER_MARK) << 8 | reader_u8(&cursor);
		if (!pointers)
			reader->at = cursor.at;
		if (cursor.failed || ++pointers > POINTERS_MAX)
			reader_fail(&cursor);
		else
			follow_pointer(&cursor, target, &lowest);
	}
	if (!pointers)
		reader->at = cursor.at;
	if (cursor.failed) {
		reader_fail(reader);
		out->size = out->labels = 0;
	}
	out->wire[out->size++] = 0;
	return name_of(out);
}

struct name reader_plain_name(struct reader *reader)
{
	size_t start = reader->at;
	unsigned labels = 0;

	for (struct bytes label; (label = reader_counted8(reader)).size; labels++)
		if (label.size > LABEL_MAX)
			reader_fail(reader);
	if (reader->at - start > NAME_WIRE_MAX)
		reader_fail(reader);
	if (reader->failed)
		return NAME_ROOT;
	return (struct name){ reader->base + start, (uint8_t)(reader->at - start),
			      (uint8_t)labels };
}
