#include "wire/writer.h"

struct writer writer_over(void *buffer, size_t capacity)
{
	return (struct writer){ .data = buffer, .capacity = capacity };
}

struct bytes writer_since(const struct writer *writer, size_t start)
{
	return bytes_of(writer->data ? writer->data + start : NULL, writer->size - start);
}

struct bytes writer_bytes(struct writer *writer, struct bytes bytes)
{
	size_t start = writer->size;

	if (bytes.size > writer->capacity - writer->size)
		writer->failed = true;
	if (!writer->failed) {
		if (writer->data && bytes.size)
			memcpy(writer->data + start, bytes.data, bytes.size);
		writer->size += bytes.size;
	}
	return writer_since(writer, start);
}

void writer_u8(struct writer *writer, uint8_t value)
{
	writer_bytes(writer, bytes_of(&value, 1));
}

void writer_u16(struct writer *writer, uint16_t value)
{
	const uint8_t field[] = { (uint8_t)(value >> 8), (uint8_t)value };

	writer_bytes(writer, bytes_of(field, sizeof field));
}

void writer_u32(struct writer *writer, uint32_t value)
{
	writer_u16(writer, (uint16_t)(value >> 16));
	writer_u16(writer, (uint16_t)value);
}

struct name writer_name(struct writer *writer, struct name name)
{
	name.wire = writer_bytes(writer, name_bytes(name)).data;
	return writer->failed ? NAME_ROOT : name;
}

struct name writer_lower_name(struct writer *writer, struct name name)
{
	struct name_buf lower;

	name_store_lower(&lower, name);
	return writer_name(writer, name_of(&lower));
}

void writer_patch16(struct writer *writer, size_t offset, uint16_t value)
{
	if (!writer->data || offset + 2 > writer->size)
		return;
	writer->data[offset] = (uint8_t)(value >> 8);
	writer->data[offset + 1] = (uint8_t)value;
}

size_t writer_open16(struct writer *writer)
{
	writer_u16(writer, 0);
	return writer->size;
}

void writer_close16(struct writer *writer, size_t start)
{
	if (writer->size - start > UINT16_MAX)
		writer->failed = true;
	if (!writer->failed)
		writer_patch16(writer, start - 2, (uint16_t)(writer->size - start));
}
