#include "wire/compose.h"

enum { POINTER = 0xc000, OFFSET_MAX = 0x3fff, COUNTS_OFFSET = 6 };

/* Label by label: expanding each candidate would let thousands of like names cost too much. */
static bool is_written_at(const uint8_t *message, size_t at, struct name name, bool exact)
{
	for (; name.labels; name = name_parent(name)) {
		const struct bytes wanted = name_first_label(name);
		struct bytes label;

		/* No reader is needed: put_name wrote this, and its pointers lead to labels. */
		if (message[at] >= POINTER >> 8)
			at = (message[at] << 8 | message[at + 1]) & OFFSET_MAX;
		label = bytes_of(message + at + 1, message[at]);
		if (exact ? !bytes_equal(label, wanted) : !ascii_same_bytes(label, wanted))
			return false;
		at += 1 + label.size;
	}
	return true;
}

/* The offset of an earlier copy of `name`, or 0. Names in record data keep their case. */
static uint16_t find_target(const struct composer *composer, struct name name, bool exact)
{
	for (size_t i = 0; i < composer->target_count; i++)
		if (composer->targets[i].size == name.size &&
		    is_written_at(composer->writer.data, composer->targets[i].offset, name, exact))
			return composer->targets[i].offset;
	return 0;
}

static void put_name(struct composer *composer, struct name name, bool exact)
{
	struct writer *writer = &composer->writer;

	for (; name.labels && !writer->failed; name = name_parent(name)) {
		uint16_t offset = find_target(composer, name, exact);

		if (offset) {
			writer_u16(writer, POINTER | offset);
			return;
		}
		if (composer->target_count < COMPOSE_TARGETS && writer->size <= OFFSET_MAX) {
			composer->targets[composer->target_count].offset = (uint16_t)writer->size;
			composer->targets[composer->target_count++].size = name.size;
		}
		writer_bytes(writer, bytes_of(name.wire, name.wire[0] + 1U));
	}
	writer_u8(writer, 0);
}

void compose_begin(struct composer *composer, void *buffer, size_t capacity,
		   const struct head *head)
{
	struct writer *writer = &composer->writer;

	*writer = writer_over(buffer, capacity < MESSAGE_MAX ? capacity : MESSAGE_MAX);
	memset(composer->counts, 0, sizeof composer->counts);
	composer->target_count = 0;
	writer_u16(writer, head->id);
	writer_u16(writer, head->flags);
	writer_u16(writer, head->questions);
	for (int section = 0; section < SECTIONS; section++)
		writer_u16(writer, 0);
	if (!head->questions)
		return;
	put_name(composer, name_of(&head->name), true);
	writer_u16(writer, head->type);
	writer_u16(writer, head->class);
}

static void put_rdata(struct composer *composer, const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);

	if (record->class != CLASS_IN) {
		writer_bytes(&composer->writer, record->rdata);
		return;
	}
	for (const uint8_t *field = rrtype_fields(record->type); *field; field++) {
		struct name_buf name;
		struct bytes value = field_read(&rdata, *field, &name);

		if (*field == FIELD_OLD_NAME)
			put_name(composer, name_of(&name), true);
		else
			writer_bytes(&composer->writer, value);
	}
}

void compose_record(struct composer *composer, enum section section, const struct record *record)
{
	struct writer *writer = &composer->writer;
	size_t start;

	put_name(composer, record->owner, false);
	writer_u16(writer, record->type);
	writer_u16(writer, record->class);
	writer_u32(writer, record->ttl);
	start = writer_open16(writer);
	put_rdata(composer, record);
	writer_close16(writer, start);
	composer->counts[section]++;
}

void compose_edns(struct composer *composer, const struct edns *edns, uint16_t rcode)
{
	const struct record opt = {
		.owner = NAME_ROOT,
		.type = TYPE_OPT,
		.class = edns->payload,
		.ttl = (uint32_t)(rcode >> 4) << 24 | (uint32_t)edns->version << 16 |
		       (edns->dnssec_ok ? EDNS_FLAG_DO : 0U),
		.rdata = edns->options,
	};

	if (edns->present)
		compose_record(composer, SECTION_ADDITIONAL, &opt);
}

struct bytes compose_end(struct composer *composer)
{
	if (composer->writer.failed)
		return bytes_of(NULL, 0);
	for (size_t section = 0; section < SECTIONS; section++)
		writer_patch16(&composer->writer, COUNTS_OFFSET + 2 * section,
			       composer->counts[section]);
	return writer_since(&composer->writer, 0);
}
