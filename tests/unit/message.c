#include "base/memory.h"
#include "support/dice.h"
#include "support/heap.h"
#include "support/values.h"
#include "wire/compose.h"
#include "wire/present.h"

#define QUESTION "0141 00 0001 0001 "
#define OPT "00 0029 04d0 00000000 0000 "

static enum parse_result result_of(struct bytes wire)
{
	struct message *message = NULL;
	enum parse_result result = message_parse(wire, &message);

	memory_free(message);
	return result;
}

/* `body` starts with the four counts. */
static struct bytes reply(const char *body)
{
	return CONCAT(hex("1234 8180"), hex(body));
}

static struct draft rich_draft(void)
{
	return (struct draft){
		"www.example.org",
		TYPE_A,
		0x1234,
		FLAG_QR | FLAG_RA,
		RCODE_BADCOOKIE,
		{ RECORDS(alias_of("www.example.org", TYPE_CNAME, "Host.example.org"),
			  address_of("host.example.org", 1)),
		  RECORDS(soa_of("example.org"),
			  record_of("example.org", TYPE_NSEC, hex("016100 000162 010140"))),
		  RECORDS(record_of("org", TYPE_TXT, hex("0161 00")),
			  record_of("org", 65, hex("0001 00 0001 0003 026832"))) },
		{ true, true, 1, 1232, option_of(10, zeros(8)) },
	};
}

Test(message, what_is_composed_is_parsed)
{
	const struct draft draft = rich_draft();
	const struct message *message = parsed(wire_of(draft));

	cr_assert(message->head.id == 0x1234 && message->head.type == TYPE_A);
	cr_assert_str_eq(domain_text(name_of(&message->head.name)), draft.name);
	cr_assert_eq(message->rcode, RCODE_BADCOOKIE);
	cr_assert(message->edns.present && message->edns.dnssec_ok);
	cr_assert(message->edns.version == 1 && message->edns.payload == 1232);
	cr_assert(bytes_equal(message->edns.options, draft.edns.options));
	for (int section = 0; section < SECTIONS; section++)
		assert_same_records(message->section[section], draft.section[section]);
}

Test(message, every_cut_is_refused_but_trailing_bytes_are_not)
{
	const struct bytes wire = wire_of(rich_draft());

	for (size_t size = 0; size < wire.size; size++)
		cr_assert_eq(result_of(copy_of(bytes_of(wire.data, size))), PARSE_MALFORMED);
	cr_assert_eq(result_of(CONCAT(wire, hex("ffff"))), PARSE_OK);
}

Test(message, faulty_structure_is_refused)
{
	static const char *const faulty[][2] = {
		{ "two questions", "0002 0000 0000 0000" QUESTION QUESTION },
		{ "counts without records", "0001 ffff ffff ffff" QUESTION },
		{ "two OPT", "0001 0000 0000 0002" QUESTION OPT OPT },
		{ "OPT as an answer", "0001 0001 0000 0000" QUESTION OPT },
		{ "OPT with an owner", "0001 0000 0000 0001" QUESTION "0161" OPT },
		{ "cut option",
		  "0001 0000 0000 0001" QUESTION "00 0029 04d0 00000000 0004 000a0001" },
		{ "short address among the extras",
		  "0001 0000 0000 0001" QUESTION "00 0001 0001 00000000 0001 01" },
		{ "name past its record",
		  "0001 0001 0000 0000" QUESTION "00 0005 0001 00000000 0002 0161 00" },
	};

	cr_assert_eq(result_of(reply("0001 0000 0000 0001" QUESTION OPT)), PARSE_OK);
	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_eq(result_of(reply(faulty[i][1])), PARSE_MALFORMED, "%s", faulty[i][0]);
}

Test(message, the_case_of_the_question_reaches_no_record)
{
	const struct message *message = parsed(
		reply("0001 0001 0000 0000" QUESTION "0142c00c 0005 0001 00000000 0004 0143c00c"));

	cr_assert_str_eq(domain_text(name_of(&message->head.name)), "A");
	cr_assert_str_eq(domain_text(message->records[0].owner), "b.a");
	cr_assert_str_eq(domain_text(record_target(message->records)), "C.a");
}

Test(message, a_ttl_with_the_top_bit_is_zero)
{
	const struct message *message = parsed(reply("0000 0002 0000 0000"
						     "00 000a 0001 7fffffff 0000"
						     "00 000a 0001 80000000 0000"));

	cr_assert(message->records[0].ttl == INT32_MAX && message->records[1].ttl == 0);
}

Test(message, another_class_is_opaque_and_answers_nothing)
{
	const struct message *message =
		parsed(reply("0000 0001 0000 0000 00 0001 0003 00000000 0001 ff"));

	cr_assert(bytes_equal(message->records[0].rdata, hex("ff")));
	cr_assert_null(records_find(message->section[SECTION_ANSWER], NAME_ROOT, TYPE_A));
}

/* Each record takes 14 bytes, and 510 once expanded. */
static struct bytes expanding(unsigned count)
{
	return CONCAT(reply("0001"), be16(count), zeros(4), domain_bytes(repeated("a.", 127, "")),
		      hex("0001 0001"),
		      hex(repeated("c00c 0005 0001 00000000 0002 c00c", count, "")));
}

Test(message, expansion_is_bounded)
{
	cr_assert_eq(result_of(expanding(MESSAGE_EXPANDED_MAX / 510)), PARSE_OK);
	cr_assert_eq(result_of(expanding(MESSAGE_EXPANDED_MAX / 510 + 1)), PARSE_MALFORMED);
}

Test(message, lack_of_memory_is_not_called_malformed)
{
	heap_watch();
	heap_fail_after(0);
	cr_assert_eq(result_of(reply("0001 0000 0000 0000")), PARSE_MALFORMED);
	cr_assert_eq(result_of(reply("0000 0000 0000 0000")), PARSE_NO_MEMORY);
}

static const struct message *holding(struct records answers, uint16_t rcode)
{
	return parsed(
		wire_of((struct draft){ "a", TYPE_A, .rcode = rcode, .section = { answers } }));
}

static bool agree(const struct message *a, const struct message *b)
{
	return message_agrees(a, b, &(size_t){ SIZE_MAX });
}

Test(message, agreement_fails_once_its_allowance_is_spent)
{
	const struct record one = address_of("a", 1), two = address_of("a", 2);
	const struct message *first = holding(RECORDS(one, two), 0),
			     *reversed = holding(RECORDS(two, one), 0);
	size_t allowance = 200;

	cr_assert(message_agrees(first, reversed, &allowance));
	cr_assert_not(message_agrees(first, reversed, &allowance));
}

Test(message, agreement_ignores_only_order_and_ttls)
{
	struct record one = address_of("a", 1), two = address_of("a", 2), older = one;
	const struct message *first = holding(RECORDS(one, two), 0);

	older.ttl--;
	cr_assert(agree(first, holding(RECORDS(two, older), 0)));
	cr_assert_not(agree(first, holding(RECORDS(one, one), 0)));
	cr_assert_not(agree(holding(NO_RECORDS, 0), first));
	cr_assert_not(agree(first, holding(RECORDS(one, two), RCODE_NXDOMAIN)));
	cr_assert(message_identical(first, holding(RECORDS(one, two), 0)));
	cr_assert_not(message_identical(first, holding(RECORDS(two, one), 0)));
	cr_assert_not(message_identical(first, holding(RECORDS(older, two), 0)));
}

static struct bytes recomposed(const struct message *message, uint8_t *buffer, size_t capacity)
{
	struct composer composer;

	compose_begin(&composer, buffer, capacity, &message->head);
	for (enum section section = SECTION_ANSWER; section < SECTIONS; section++)
		for (size_t i = 0; i < message->section[section].count; i++)
			compose_record(&composer, section, &message->section[section].at[i]);
	compose_edns(&composer, &message->edns, message->rcode);
	return compose_end(&composer);
}

Test(compose, a_message_that_does_not_fit_is_empty)
{
	const struct bytes wire = wire_of(rich_draft());
	const struct message *message = parsed(wire);

	cr_assert(bytes_equal(recomposed(message, scratch(wire.size), wire.size), wire));
	for (size_t size = 0; size < wire.size; size++)
		cr_assert_eq(recomposed(message, scratch(size), size).size, 0);
}

Test(compose, only_the_names_of_rfc_1035_are_compressed_in_data)
{
	const struct draft draft = { "a", TYPE_A, 0x1234, 0x8180,
				     .section = { RECORDS(alias_of("a", TYPE_CNAME, "a"),
							  alias_of("a", TYPE_DNAME, "a")) } };

	cr_assert(bytes_equal(wire_of(draft), reply("0001 0002 0000 0000 016100 0001 0001"
						    "c00c 0005 0001 0000012c 0002 c00c"
						    "c00c 0027 0001 0000012c 0003 016100")));
}

Test(compose, names_beyond_the_reach_of_a_pointer_are_written_again)
{
	for (size_t padding = 0x3fff - 30; padding < 0x3fff - 15; padding++) {
		const struct records sent = RECORDS(record_of(".", 10, zeros(padding)),
						    address_of("a.b", 1), address_of("a.b", 2));
		const struct bytes wire = wire_of((struct draft){ .section = { sent } });

		assert_same_records(parsed(wire)->section[SECTION_ANSWER], sent);
	}
}

static void assert_sound(const struct message *message)
{
	static uint8_t buffer[MESSAGE_MAX];
	struct message *again = NULL;

	for (size_t i = 0; i < message->count; i++) {
		char printed[4096];
		struct text text = text_over(printed, sizeof printed);

		present_rdata(&text, &message->records[i]);
		for (const char *at = printed; *at; at++)
			if (*at < ' ' || *at > '~')
				cr_assert_fail("unprintable: %s", printed);
	}
	cr_assert_eq(message_parse(recomposed(message, buffer, sizeof buffer), &again), PARSE_OK);
	cr_assert(again->count == message->count && again->rcode == message->rcode);
	memory_free(again);
}

Test(message, mutants_are_refused_or_sound)
{
	enum { MUTANTS = 10000 };
	static const uint8_t telling[] = { 0, 1, 12, 0x29, 0x3f, 0x40, 0xc0, 0xff };
	const struct bytes original = wire_of(rich_draft());
	uint8_t *mutant = scratch(original.size);
	struct dice dice = { 1 };
	unsigned accepted = 0;

	heap_watch();
	for (unsigned round = 0; round < MUTANTS; round++) {
		struct message *message;

		memcpy(mutant, original.data, original.size);
		for (size_t edits = 1 + dice_roll(&dice, 4); edits; edits--) {
			const size_t at = dice_roll(&dice, original.size);

			mutant[at] = round % 2 ? telling[dice_roll(&dice, sizeof telling)]
					       : (uint8_t)dice_roll(&dice, 256);
		}
		if (message_parse(bytes_of(mutant, original.size), &message) != PARSE_OK)
			continue;
		accepted++;
		assert_sound(message);
		memory_free(message);
	}
	cr_assert(accepted > MUTANTS / 10 && accepted < MUTANTS - MUTANTS / 10, "%u", accepted);
	cr_assert_eq(heap_blocks(), 0);
}
