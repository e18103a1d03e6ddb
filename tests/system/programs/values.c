#include "values.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

void require(bool condition, const char *what)
{
	if (condition)
		return;
	fprintf(stderr, "probe: expected %s\n", what);
	abort();
}

int number(const char *word)
{
	char *end;
	long value = strtol(word, &end, 10);

	require(end != word && !*end, "a number");
	return (int)value;
}

const char *nullable(const char *word)
{
	return strcmp(word, "(null)") != 0 ? word : NULL;
}

void *allocate(size_t size)
{
	void *memory = calloc(size ? size : 1, 1);

	require(memory, "memory");
	return memory;
}

unsigned char *from_hex(const char *word, size_t *size)
{
	unsigned char *data = allocate(*size = strlen(word) / 2);

	for (size_t i = 0; i < *size; i++)
		data[i] = (unsigned char)strtoul((char[]){ word[2 * i], word[2 * i + 1], 0 }, NULL,
						 16);
	return data;
}

void print_string(FILE *out, const char *text)
{
	if (!text) {
		fputs("null", out);
		return;
	}
	fputc('"', out);
	for (const unsigned char *c = (const unsigned char *)text; *c; c++)
		fprintf(out, *c < ' ' || *c > '~' || strchr("\"\\", *c) ? "\\u%04x" : "%c", *c);
	fputc('"', out);
}

void print_address(FILE *out, int family, const void *address)
{
	char text[INET6_ADDRSTRLEN];

	print_string(out, inet_ntop(family, address, text, sizeof text));
}

void print_hex(FILE *out, const void *data, size_t size)
{
	fputc('"', out);
	for (size_t i = 0; i < size; i++)
		fprintf(out, "%02x", ((const unsigned char *)data)[i]);
	fputc('"', out);
}
