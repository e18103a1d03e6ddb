#include "exchange/fragments.h"

#include "base/memory.h"
#include "wire/compose.h"

/* What all fragments of one message have in common. */
struct identity {
	uint16_t flags, rcode;
	uint8_t count, scope;
	bool dnssec_ok;
	struct cookie cookie;
};

struct fragment_set {
	struct identity identity;
	unsigned held;
	size_t record_bytes;
	struct bytes wires[]; /* by identifier, from 1; kept unexpanded, to bound the memory */
};

void reassembly_clear(struct reassembly *reassembly)
{
	struct fragment_set *set = reassembly->set;

	for (unsigned i = 0; set && i < set->identity.count; i++)
		memory_free((void *)set->wires[i].data);
	memory_free(set);
	reassembly->set = NULL;
}

static bool same_identity(const struct identity *a, const struct identity *b)
{
	return a->flags == b->flags && a->rcode == b->rcode && a->count == b->count &&
	       a->scope == b->scope && a->dnssec_ok == b->dnssec_ok &&
	       bytes_equal(bytes_of(a->cookie.bytes, a->cookie.size),
			   bytes_of(b->cookie.bytes, b->cookie.size));
}

static bool add_section(struct composer *composer, const struct fragment_set *set,
			enum section section)
{
	for (unsigned i = 0; i < set->identity.count; i++) {
		struct message *part;

		if (message_parse(set->wires[i], &part) != PARSE_OK)
			return false;
		for (size_t j = 0; j < part->section[section].count; j++)
			compose_record(composer, section, &part->section[section].at[j]);
		memory_free(part);
	}
	return true;
}

/* The options of one fragment, but for the one that makes it a fragment. */
static struct bytes other_options(const struct edns *edns, uint16_t option_code, uint8_t *buffer)
{
	struct writer options = writer_over(buffer, edns->options.size);
	struct reader reader = reader_over(edns->options);

	while (reader_left(&reader)) {
		uint16_t code = reader_u16(&reader);
		struct bytes value = reader_counted16(&reader);

		if (code != option_code)
			option_write(&options, code, value);
	}
	return writer_since(&options, 0);
}

/* Empty if memory is short or the message exceeds 64 KiB. */
static struct bytes join(const struct fragment_set *set, const struct message *any,
			 struct bytes any_wire, uint16_t option_code)
{
	uint8_t *buffer = memory_alloc(MESSAGE_MAX + any->edns.options.size);
	struct reader reader = reader_over(any_wire);
	struct bytes whole = { NULL, 0 };
	struct edns edns = any->edns;
	struct composer composer;
	struct head head;

	/* The head is read again for the question's letter case, which the whole must show too. */
	if (buffer && message_read_head(&reader, &head)) {
		head.flags &= (uint16_t)~FLAG_TC;
		edns.options = other_options(&any->edns, option_code, buffer + MESSAGE_MAX);
		compose_begin(&composer, buffer, MESSAGE_MAX, &head);
		if (add_section(&composer, set, SECTION_ANSWER) &&
		    add_section(&composer, set, SECTION_AUTHORITY) &&
		    add_section(&composer, set, SECTION_ADDITIONAL)) {
			compose_edns(&composer, &edns, any->rcode);
			whole = compose_end(&composer);
		}
	}
	if (!whole.size)
		memory_free(buffer);
	return whole;
}

static bool open_set(struct reassembly *reassembly, const struct identity *identity)
{
	struct fragment_set *set = reassembly->set;

	if (set && same_identity(&set->identity, identity))
		return true;
	/* The newcomer may be the first true fragment after a forged one, so it starts afresh. */
	reassembly_clear(reassembly);
	set = reassembly->set = memory_zeroed(sizeof *set + identity->count * sizeof(struct bytes));
	if (set)
		set->identity = *identity;
	return set;
}

/* What a fragment holds beyond the header, question and usual options that each repeats. */
static size_t own_bytes(const struct message *message, struct bytes wire)
{
	enum { FIXED_FIELDS = HEADER_SIZE + 4 + 11, USUAL_OPTIONS = 80 };
	size_t repeated = FIXED_FIELDS + message->head.name.size +
			  (size_t)min_u64(message->edns.options.size, USUAL_OPTIONS);

	return wire.size > repeated ? wire.size - repeated : 0;
}

static enum reassembly_step store(struct reassembly *reassembly, unsigned identifier,
				  const struct message *message, struct bytes wire)
{
	struct fragment_set *set = reassembly->set;
	struct bytes *place = &set->wires[identifier - 1];
	void *copy = NULL;

	if (place->data && bytes_equal(*place, wire))
		return FRAGMENT_REPEATED;
	reassembly->poisoned = place->data != NULL;
	set->record_bytes += own_bytes(message, wire);
	if (!place->data && set->record_bytes <= FRAGMENT_BYTES_MAX)
		copy = memory_alloc(wire.size);
	if (!copy) {
		reassembly_clear(reassembly);
		return FRAGMENT_DROPPED;
	}
	*place = bytes_of(memcpy(copy, wire.data, wire.size), wire.size);
	return ++set->held == set->identity.count ? FRAGMENT_COMPLETE : FRAGMENT_STORED;
}

enum reassembly_step reassembly_add(struct reassembly *reassembly, uint16_t option_code,
				    const struct judgement *reply, struct bytes wire,
				    struct bytes *whole)
{
	const struct message *message = reply->message;
	enum reassembly_step step;
	struct identity identity;
	struct bytes value;
	unsigned options =
		message && option_code ? option_find(&message->edns, option_code, &value) : 0;
	/* Whoever cannot show our cookie and letter case must not touch the set. */
	const bool entitled = reply->cookie.size &&
			      !(reply->doubts & ~(unsigned)(DOUBT_TRUNCATED | DOUBT_NO_SUBNET));

	if (!options)
		return FRAGMENT_ABSENT;
	if (options > 1 || !(message->head.flags & FLAG_TC)) {
		if (entitled)
			reassembly_clear(reassembly);
		return FRAGMENT_DROPPED;
	}
	/* To a client that takes no fragments, it is a truncated reply like any other. */
	if (!entitled)
		return FRAGMENT_ABSENT;
	if (reassembly->poisoned || value.size != 2 || !value.data[0] ||
	    value.data[0] > value.data[1])
		return FRAGMENT_DROPPED;
	identity = (struct identity){ message->head.flags, message->rcode,          value.data[1],
				      reply->scope,        message->edns.dnssec_ok, reply->cookie };
	step = open_set(reassembly, &identity) ? store(reassembly, value.data[0], message, wire)
					       : FRAGMENT_DROPPED;
	if (step != FRAGMENT_COMPLETE)
		return step;
	*whole = join(reassembly->set, message, wire, option_code);
	reassembly_clear(reassembly);
	return whole->size ? FRAGMENT_COMPLETE : FRAGMENT_DROPPED;
}
