#include "response.h"

#include <criterion/criterion.h>

#include "arena.h"
#include "wire/compose.h"

enum { EDNS_DO = 0x8000, OPTIONS_MAX = 256 };

static void read_options(struct asked *query)
{
	struct bytes value;
	uint8_t scope;

	if (option_find(&query->edns, OPTION_COOKIE, &value)) {
		cr_assert_leq(value.size, sizeof query->cookie.bytes);
		query->cookie.size = (uint8_t)value.size;
		memcpy(query->cookie.bytes, value.data, value.size);
	}
	if (option_find(&query->edns, OPTION_SUBNET, &value))
		cr_assert(subnet_read(value, &query->subnet, &scope) && !scope);
}

void asked_read(struct asked *query, struct bytes wire)
{
	struct reader reader;

	query->wire = arena_copy(wire);
	reader = reader_over(query->wire);
	cr_assert(message_read_head(&reader, &query->head));
	query->edns.present = query->head.counts[SECTION_ADDITIONAL];
	if (query->edns.present) {
		cr_assert(!reader_u8(&reader) && reader_u16(&reader) == TYPE_OPT);
		query->edns.payload = reader_u16(&reader);
		query->edns.dnssec_ok = reader_u32(&reader) & EDNS_DO;
		query->edns.options = reader_counted16(&reader);
		read_options(query);
	}
	cr_assert(reader_done(&reader), "the resolver sent a malformed query");
}

void response_add(struct response *response, enum section section, struct record record)
{
	cr_assert_lt(response->count, RESPONSE_RECORDS_MAX);
	response->records[response->count++] = (struct placed){ section, record };
}

void response_remove(struct response *response, uint16_t type)
{
	size_t kept = 0;

	for (size_t i = 0; i < response->count; i++)
		if (response->records[i].record.type != type)
			response->records[kept++] = response->records[i];
	response->count = kept;
}

void response_add_option(struct response *response, uint16_t code, struct bytes value)
{
	struct writer options = writer_over(arena_zeroed(OPTIONS_MAX), OPTIONS_MAX);

	writer_bytes(&options, response->more_options);
	option_write(&options, code, value);
	response->more_options = writer_since(&options, 0);
}

struct record *response_find(struct response *response, uint16_t type)
{
	size_t i = 0;

	while (i < response->count && response->records[i].record.type != type)
		i++;
	cr_assert_lt(i, response->count, "the response has no record of type %u", type);
	return &response->records[i].record;
}

struct response *response_fragment(const struct response *whole, uint16_t code, unsigned identifier,
				   unsigned count)
{
	const size_t first = whole->count * (identifier - 1) / count;
	const uint8_t value[] = { (uint8_t)identifier, (uint8_t)count };
	struct response *part = arena_zeroed(sizeof *part);

	*part = *whole;
	part->head.flags |= FLAG_TC;
	part->count = whole->count * identifier / count - first;
	memcpy(part->records, whole->records + first, part->count * sizeof *part->records);
	response_add_option(part, code, bytes_of(value, sizeof value));
	return part;
}

static struct edns edns_of(const struct response *response)
{
	struct writer options = writer_over(arena_zeroed(OPTIONS_MAX), OPTIONS_MAX);

	if (response->cookie.size)
		option_write(&options, OPTION_COOKIE,
			     bytes_of(response->cookie.bytes, response->cookie.size));
	if (response->subnet.family)
		subnet_write(&options, &response->subnet, response->scope);
	writer_bytes(&options, response->more_options);
	return (struct edns){ .present = response->has_edns,
			      .dnssec_ok = response->query->edns.dnssec_ok,
			      .payload = EDNS_PAYLOAD,
			      .options = writer_since(&options, 0) };
}

struct bytes response_wire(const struct response *response)
{
	static uint8_t buffer[MESSAGE_MAX];
	const struct edns edns = edns_of(response);
	struct head head = response->head;
	struct composer composer;

	head.flags |= response->rcode & FLAG_RCODE;
	compose_begin(&composer, buffer, sizeof buffer, &head);
	for (size_t i = 0; i < response->bulk.count; i++)
		compose_record(&composer, SECTION_ANSWER, &response->bulk.at[i]);
	for (enum section section = SECTION_ANSWER; section < SECTIONS; section++)
		for (size_t i = 0; i < response->count; i++)
			if (response->records[i].section == section)
				compose_record(&composer, section, &response->records[i].record);
	compose_edns(&composer, &edns, response->rcode);
	cr_assert_not(composer.writer.failed, "the response exceeds 64 KiB");
	return arena_copy(compose_end(&composer));
}
