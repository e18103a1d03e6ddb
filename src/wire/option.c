#include "wire/option.h"

unsigned option_find(const struct edns *edns, uint16_t code, struct bytes *value)
{
	struct reader reader = reader_over(edns->options);
	unsigned count = 0;

	*value = bytes_of(NULL, 0);
	while (reader_left(&reader)) {
		uint16_t found = reader_u16(&reader);
		struct bytes content = reader_counted16(&reader);

		if (found == code && !count++)
			*value = content;
	}
	return count;
}

void option_write(struct writer *options, uint16_t code, struct bytes value)
{
	writer_u16(options, code);
	writer_u16(options, (uint16_t)value.size);
	writer_bytes(options, value);
}

void option_write_error(struct writer *options, uint16_t error, const char *text)
{
	size_t start;

	writer_u16(options, OPTION_ERROR);
	start = writer_open16(options);
	writer_u16(options, error);
	writer_bytes(options, bytes_of(text, strlen(text)));
	writer_close16(options, start);
}
