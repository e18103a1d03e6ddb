#include "values.h"

#include <stdlib.h>

#include "wire/compose.h"

/* Blocks stay reachable from here, so that a leak checker reports only the product's. */
static void *remember(void *block)
{
	static void **blocks;
	static size_t count, capacity;

	if (count == capacity) {
		capacity = capacity ? 2 * capacity : 1024;
		blocks = reallocarray(blocks, capacity, sizeof *blocks);
	}
	if (!blocks || !block)
		abort();
	blocks[count++] = block;
	return block;
}

void *scratch(size_t size)
{
	return remember(calloc(size ? size : 1, 1));
}

char *writable(const char *string)
{
	return remember(strdup(string));
}

char *repeated(const char *piece, size_t times, const char *end)
{
	const size_t size = strlen(piece) * times + strlen(end) + 1;
	struct text text = text_over(scratch(size), size);

	while (times--)
		text_add(&text, piece);
	text_add(&text, end);
	return text.data;
}

struct text blank_text(void)
{
	return text_over(scratch(2048), 2048);
}

struct bytes concat(const struct bytes *parts, size_t count)
{
	struct writer writer;
	size_t size = 0;

	for (size_t i = 0; i < count; i++)
		size += parts[i].size;
	writer = writer_over(scratch(size), size);
	for (size_t i = 0; i < count; i++)
		writer_bytes(&writer, parts[i]);
	return writer_since(&writer, 0);
}

struct bytes copy_of(struct bytes bytes)
{
	return concat(&bytes, 1);
}

struct bytes hex(const char *digits)
{
	uint8_t *data = scratch(strlen(digits));
	size_t size = 0;

	for (; *digits; digits++) {
		const char pair[] = { digits[0], digits[1], '\0' };

		if (*digits == ' ')
			continue;
		data[size++] = (uint8_t)strtoul(pair, NULL, 16);
		digits++;
	}
	return copy_of(bytes_of(data, size));
}

struct bytes zeros(size_t size)
{
	return bytes_of(scratch(size), size);
}

struct bytes be16(unsigned value)
{
	const uint8_t field[] = { (uint8_t)(value >> 8), (uint8_t)value };

	return copy_of(bytes_of(field, sizeof field));
}

struct bytes with_byte(struct bytes bytes, size_t offset, unsigned value)
{
	uint8_t *data = memcpy(scratch(bytes.size), bytes.data, bytes.size);

	data[offset] = (uint8_t)value;
	return bytes_of(data, bytes.size);
}

struct bytes with_bit_flipped(struct bytes bytes, size_t offset)
{
	return with_byte(bytes, offset, bytes.data[offset] ^ 1U);
}

struct name domain(const char *text)
{
	struct name_buf buffer;
	struct name name;

	if (!name_parse(&buffer, text, NULL))
		cr_assert_fail("not a name: %s", text);
	name = name_of(&buffer);
	name.wire = copy_of(name_bytes(name)).data;
	return name;
}

struct bytes domain_bytes(const char *text)
{
	return name_bytes(domain(text));
}

const char *domain_text(struct name name)
{
	struct text text = blank_text();

	name_print_host(&text, name);
	return text.data;
}

struct record record_of(const char *owner, uint16_t type, struct bytes rdata)
{
	return (struct record){ domain(owner), rdata, TTL, type, CLASS_IN };
}

struct record address_of(const char *owner, uint8_t host)
{
	return record_of(owner, TYPE_A, with_byte(hex("c0000200"), 3, host));
}

struct record alias_of(const char *owner, uint16_t type, const char *target)
{
	return record_of(owner, type, domain_bytes(target));
}

struct record soa_of(const char *zone)
{
	return record_of(zone, TYPE_SOA, hex("00 00 00000001 00000002 00000003 00000004 0000003c"));
}

struct records records_of(const struct record *at, size_t count)
{
	return (struct records){ memcpy(scratch(count * sizeof *at), at, count * sizeof *at),
				 count };
}

void assert_same_records(struct records got, struct records wanted)
{
	cr_assert_eq(got.count, wanted.count, "%zu records, not %zu", got.count, wanted.count);
	for (size_t i = 0; i < got.count; i++) {
		const struct record *a = &got.at[i], *b = &wanted.at[i];

		if (!name_equal(a->owner, b->owner) || a->type != b->type || a->class != b->class ||
		    a->ttl != b->ttl || !bytes_equal(a->rdata, b->rdata))
			cr_assert_fail("record %zu differs", i);
	}
}

struct bytes wire_of(struct draft draft)
{
	static uint8_t buffer[MESSAGE_MAX];
	struct head head = { .id = draft.id,
			     .flags = (uint16_t)(draft.flags | (draft.rcode & FLAG_RCODE)),
			     .questions = draft.name != NULL,
			     .type = draft.type,
			     .class = CLASS_IN };
	struct composer composer;

	name_store(&head.name, domain(draft.name ? draft.name : "."));
	compose_begin(&composer, buffer, sizeof buffer, &head);
	for (enum section section = SECTION_ANSWER; section < SECTIONS; section++)
		for (size_t i = 0; i < draft.section[section].count; i++)
			compose_record(&composer, section, &draft.section[section].at[i]);
	compose_edns(&composer, &draft.edns, draft.rcode);
	if (composer.writer.failed)
		cr_assert_fail("the message does not fit");
	return copy_of(compose_end(&composer));
}

const struct message *parsed(struct bytes wire)
{
	struct message *message = NULL;

	if (message_parse(wire, &message) != PARSE_OK)
		cr_assert_fail("the message does not parse");
	return remember(message);
}

struct bytes option_of(uint16_t code, struct bytes value)
{
	return CONCAT(be16(code), be16((unsigned)value.size), value);
}
