#include "base/text.h"

struct text text_over(char *buffer, size_t capacity)
{
	if (capacity)
		buffer[0] = '\0';
	return (struct text){ buffer, capacity, 0 };
}

void text_char(struct text *text, char c)
{
	if (text->length + 1 < text->capacity) {
		text->data[text->length] = c;
		text->data[text->length + 1] = '\0';
	}
	text->length++;
}

void text_add(struct text *text, const char *string)
{
	while (*string)
		text_char(text, *string++);
}

void text_number(struct text *text, uint64_t value, unsigned width)
{
	char digits[20];
	unsigned count = 0;

	do {
		digits[count++] = (char)('0' + value % 10);
		value /= 10;
	} while (value);
	for (; width > count; width--)
		text_char(text, '0');
	while (count)
		text_char(text, digits[--count]);
}

void text_escaped(struct text *text, struct bytes raw, const char *special)
{
	for (size_t i = 0; i < raw.size; i++) {
		uint8_t c = raw.data[i];
		bool marked = c && strchr(special, c);

		if (c < ' ' || c > '~' || (marked && c == ' ')) {
			text_char(text, '\\');
			text_number(text, c, 3);
			continue;
		}
		if (marked || c == '\\')
			text_char(text, '\\');
		text_char(text, (char)c);
	}
}

static char *take_until(char **rest, const char *separators)
{
	char *piece = *rest;
	char *end = piece + strcspn(piece, separators);

	if (!*piece)
		return NULL;
	*rest = *end ? end + 1 : end;
	*end = '\0';
	return piece;
}

char *text_take_line(char **rest)
{
	return take_until(rest, "\n");
}

char *text_take_word(char **rest)
{
	static const char blanks[] = " \t\r\n";

	*rest += strspn(*rest, blanks);
	return take_until(rest, blanks);
}

bool text_to_number(const char *word, uint64_t max, uint64_t *out)
{
	uint64_t value = 0;

	if (!word || !*word)
		return false;
	for (; *word; word++) {
		unsigned digit = (unsigned)(*word - '0');

		if (digit > 9 || digit > max || value > (max - digit) / 10)
			return false;
		value = value * 10 + digit;
	}
	*out = value;
	return true;
}

unsigned text_distance(const char *typed, const char *word)
{
	unsigned row[32] = { 0 };
	const size_t length = strnlen(word, COUNT_OF(row) - 1);

	for (unsigned i = 0; i <= length; i++)
		row[i] = i;
	for (; *typed; typed++) {
		unsigned diagonal = row[0]++;

		for (size_t i = 1; i <= length; i++) {
			const unsigned changed = diagonal + (ascii_lower((uint8_t)*typed) !=
							     ascii_lower((uint8_t)word[i - 1]));

			diagonal = row[i];
			row[i] = min_u32(changed, min_u32(row[i], row[i - 1]) + 1);
		}
	}
	return row[length];
}
