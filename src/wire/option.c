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

const char *option_hint_name(unsigned code)
{
	enum { FORGED = 4, BLOCKED = 15 };
	static const char names[][11] = { "blocked", "censored", "filtered", "prohibited" };

	if (code == FORGED)
		return "forged";
	return code - BLOCKED < COUNT_OF(names) ? names[code - BLOCKED] : NULL;
}

uint8_t option_find_hint(const struct edns *edns)
{
	for (struct reader reader = reader_over(edns->options); reader_left(&reader);) {
		const uint16_t option = reader_u16(&reader);
		struct reader value = reader_over(reader_counted16(&reader));
		const uint16_t code = reader_u16(&value);

		if (option == OPTION_ERROR && option_hint_name(code))
			return (uint8_t)code;
	}
	return 0;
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
