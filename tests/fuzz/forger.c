#include "forger.h"

#include <stdlib.h>

/* So that a response stays under 64 KiB, and zone_sign has room for a set. */
enum { RECORDS_MAX = 100, RDATA_MAX = 300 };

static struct placed *pick(struct response *response, struct reader *script)
{
	return &response->records[reader_u8(script) % response->count];
}

static void add(struct response *response, struct placed placed)
{
	if (response->count < RECORDS_MAX)
		response_add(response, placed.section, placed.record);
}

/* Data without its type's layout would only make the whole message junk. */
static void recast(struct record *record, uint16_t type, struct bytes rdata)
{
	struct writer out = writer_over(arena_zeroed(RDATA_MAX), RDATA_MAX);
	struct reader reader = reader_over(rdata);

	if (type == TYPE_OPT || !rdata_rewrite(&reader, type, RDATA_EXPANDED, &out) || out.failed)
		return;
	record->type = type;
	record->rdata = writer_since(&out, 0);
}

static void change_byte(struct record *record, struct reader *script)
{
	const struct bytes copy = arena_copy(record->rdata);
	const size_t offset = reader_u8(script);

	if (offset < copy.size)
		((uint8_t *)copy.data)[offset] = reader_u8(script);
	recast(record, record->type, copy);
}

/* Of a signature's signer, an alias's target or an NSEC's next name. */
static void change_inner_name(struct record *record, struct name name)
{
	struct writer out = writer_over(arena_zeroed(RDATA_MAX), RDATA_MAX);
	struct reader rdata = reader_over(record->rdata);

	for (const uint8_t *field = rrtype_fields(record->type); *field; field++) {
		struct name_buf scratch;
		const struct bytes value = field_read(&rdata, *field, &scratch);

		writer_bytes(&out, field_is_name(*field) ? name_bytes(name) : value);
	}
	recast(record, record->type, writer_since(&out, 0));
}

static void rename_all(struct response *response, struct name from, struct name to)
{
	for (size_t i = 0; i < response->count; i++)
		if (name_equal(response->records[i].record.owner, from))
			response->records[i].record.owner = to;
}

static int compare_rdata(const void *a, const void *b)
{
	return bytes_compare(((const struct record *)a)->rdata, ((const struct record *)b)->rdata);
}

static bool signs(const struct record *signature, const struct record *record)
{
	struct reader rdata = reader_over(signature->rdata);

	return record_is(signature, record->owner, TYPE_RRSIG) &&
	       reader_u16(&rdata) == record->type;
}

/* Gives the set of `member` a good signature by `zone`, in place of its first one. */
static void sign(struct response *response, struct placed member, struct zone *zone)
{
	struct record set[RESPONSE_RECORDS_MAX], *old = NULL;
	size_t count = 0;

	for (size_t i = 0; i < response->count; i++) {
		struct record *record = &response->records[i].record;

		if (record_is(record, member.record.owner, member.record.type))
			set[count++] = *record;
		if (!old && signs(record, &member.record))
			old = record;
	}
	if (!count)
		return;
	qsort(set, count, sizeof *set, compare_rdata);
	member.record = zone_sign(zone, (struct records){ set, count });
	if (old)
		*old = member.record;
	else
		add(response, member);
}

static void mix_in(struct response *response, struct reader *script, bool replace)
{
	const struct name name = world_name(script);
	const struct response *other = world_truth(name, world_type(script));

	if (replace) {
		response->count = 0;
		response->rcode = other->rcode;
	}
	for (size_t i = 0; i < other->count; i++)
		add(response, other->records[i]);
}

static void invent(struct response *response, struct reader *script)
{
	struct placed placed = { reader_u8(script) % SECTIONS,
				 { .ttl = DATA_TTL, .class = CLASS_IN } };
	const uint16_t type = world_type(script);

	placed.record.owner = world_name(script);
	recast(&placed.record, type, reader_counted8(script));
	if (placed.record.type)
		add(response, placed);
}

static void drop(struct response *response, struct placed *placed)
{
	const struct placed *end = &response->records[--response->count];

	memmove(placed, placed + 1, (size_t)(end - placed) * sizeof *placed);
}

enum move {
	KEEP,
	MIX_IN,
	REPLACE,
	INVENT,
	SET_RCODE,
	DROP_TYPE,
	/* These are about one record. */
	DROP,
	REPEAT,
	SET_SECTION,
	SET_TTL,
	SET_CLASS,
	SET_TYPE,
	SET_OWNER,
	RENAME_ALL,
	RENAME_TO_QUESTION,
	SET_BYTE,
	SET_DATA,
	SET_INNER_NAME,
	SIGN,
	MOVES
};

static void alter_one(struct response *response, enum move move, struct reader *script)
{
	struct placed *placed = pick(response, script);
	struct record *record = &placed->record;
	struct name_buf asked;

	name_store_lower(&asked, name_of(&response->query->head.name));
	switch (move) {
	case DROP:
		drop(response, placed);
		break;
	case REPEAT:
		for (unsigned times = reader_u8(script) % 20 + 1; times; times--)
			add(response, *placed);
		break;
	case SET_SECTION:
		placed->section = reader_u8(script) % SECTIONS;
		break;
	case SET_TTL:
		record->ttl = reader_u32(script);
		break;
	case SET_CLASS:
		record->class = CLASS_CHAOS;
		break;
	case SET_TYPE:
		recast(record, world_type(script), record->rdata);
		break;
	case SET_OWNER:
		record->owner = world_name(script);
		break;
	case RENAME_ALL:
		rename_all(response, record->owner, world_name(script));
		break;
	case RENAME_TO_QUESTION:
		rename_all(response, record->owner, arena_name(name_of(&asked)));
		break;
	case SET_BYTE:
		change_byte(record, script);
		break;
	case SET_DATA:
		recast(record, record->type, reader_counted8(script));
		break;
	case SET_INNER_NAME:
		change_inner_name(record, world_name(script));
		break;
	default:
		sign(response, *placed, world_evil_zone(script));
	}
}

void forger_alter_records(struct response *response, struct reader *script)
{
	const enum move move = reader_u8(script) % MOVES;

	if (move == MIX_IN || move == REPLACE)
		mix_in(response, script, move == REPLACE);
	else if (move == INVENT)
		invent(response, script);
	else if (move == SET_RCODE)
		response->rcode = reader_u8(script) % 2 ? RCODE_NXDOMAIN : RCODE_NOERROR;
	else if (move == DROP_TYPE)
		response_remove(response, world_type(script));
	else if (move != KEEP && response->count)
		alter_one(response, move, script);
}

void forger_alter_envelope(struct response *response, struct reader *script)
{
	static edit_fn *const edits[] = {
		lose,        bounce,      forge,       spoil_signatures, strip_dnssec,
		strip_edns,  cut_short,   deny_name,   servfail,         refuse,
		formerr,     change_case, drop_cookie, spoil_cookie,     reject_options,
		reject_edns, tailor,
	};
	enum { NOTHING, DELAY, FLAGS, RCODE, NO_QUESTION, SCOPE, RECORDS, OWN_MOVES };
	const unsigned move = reader_u8(script) % (OWN_MOVES + COUNT_OF(edits));

	switch (move) {
	case NOTHING:
		break;
	case DELAY:
		response->delay = 20U * reader_u8(script);
		break;
	case FLAGS:
		response->head.flags ^= (uint16_t)(1U << reader_u8(script) % 16);
		break;
	case RCODE:
		response->rcode = reader_u8(script) % 32;
		break;
	case NO_QUESTION:
		response->head.questions = 0;
		break;
	case SCOPE:
		response->subnet = response->query->subnet;
		response->scope = reader_u8(script);
		break;
	case RECORDS:
		forger_alter_records(response, script);
		break;
	default:
		edits[move - OWN_MOVES](response);
	}
}
