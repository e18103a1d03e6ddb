#include "support/values.h"

/* The name at `offset` in a message with this body, or "refused". */
static const char *name_at(struct bytes body, size_t offset)
{
	struct reader reader = reader_over(CONCAT(zeros(HEADER_SIZE), body));
	struct name_buf buffer;
	struct name name;

	reader_bytes(&reader, offset);
	name = reader_name(&reader, &buffer);
	cr_assert(!reader.failed || name.size == 1);
	return reader.failed ? "refused" : domain_text(name);
}

Test(reader, numbers_are_big_endian)
{
	struct reader reader = reader_over(hex("01 0203 f4050607"));

	cr_assert_eq(reader_u8(&reader), 1);
	cr_assert_eq(reader_u16(&reader), 0x0203);
	cr_assert_not(reader_done(&reader));
	cr_assert_eq(reader_u32(&reader), 0xf4050607);
	cr_assert(reader_done(&reader));
}

Test(reader, a_read_past_the_end_fails_for_good)
{
	struct reader reader = reader_over(hex("010203")), huge = reader;

	cr_assert_eq(reader_u32(&reader), 0);
	cr_assert_eq(reader_u8(&reader), 0);
	cr_assert(reader.failed && !reader_done(&reader));
	reader_u8(&huge);
	cr_assert(!reader_bytes(&huge, SIZE_MAX).size && huge.failed);
}

Test(reader, a_child_cannot_reach_its_neighbour)
{
	struct reader reader = reader_over(hex("0001 aa 0002 bb"));
	struct reader child = reader_child16(&reader);

	cr_assert(!reader_u16(&child) && child.failed && !reader.failed);
	child = reader_child16(&reader);
	cr_assert(child.failed && reader.failed);
}

Test(reader, pointers_lead_back_and_reading_resumes_behind_the_first)
{
	const struct bytes body = hex("016100 0162c00c 0163c00f 2a");
	struct reader reader = reader_over(CONCAT(zeros(HEADER_SIZE), body));
	struct name_buf name;

	reader_bytes(&reader, 19);
	cr_assert_str_eq(domain_text(reader_name(&reader, &name)), "c.b.a");
	cr_assert_eq(reader_u8(&reader), 0x2a);
}

Test(reader, faulty_pointers_and_labels_are_refused)
{
	static const struct {
		const char *fault, *body;
		size_t offset;
	} cases[] = {
		{ "to itself", "c00c", 12 },
		{ "forward", "c00e 016100", 12 },
		{ "to its own first label", "0161 c00c", 12 },
		{ "into the header", "c00b", 12 },
		{ "to labels that run into it", "0161 c00c", 14 },
		{ "to a forward pointer", "c00e 00 c00c", 15 },
		{ "cut pointer", "00 c0", 13 },
		{ "cut label", "0561", 12 },
		{ "no root", "0161", 12 },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		cr_assert_str_eq(name_at(hex(cases[i].body), cases[i].offset), "refused", "%s",
				 cases[i].fault);
	cr_assert_str_neq(name_at(CONCAT(hex("3f"), zeros(64)), 12), "refused");
	cr_assert_str_eq(name_at(CONCAT(hex("40"), zeros(65)), 12), "refused");
	cr_assert_str_eq(name_at(CONCAT(hex("80"), zeros(129)), 12), "refused");
}

Test(reader, an_expanded_name_ends_at_255_bytes)
{
	const struct bytes tail = domain_bytes(repeated("a.", 126, ""));

	cr_assert_str_eq(name_at(CONCAT(tail, hex("0161 c00c")), 12 + tail.size),
			 repeated("a.", 126, "a"));
	cr_assert_str_eq(name_at(CONCAT(tail, hex("026161 c00c")), 12 + tail.size), "refused");
}

Test(reader, a_name_follows_at_most_128_pointers)
{
	struct bytes body = hex("016100 c00c");

	for (unsigned i = 0; i < 128; i++)
		body = CONCAT(body, be16(0xc000 + 15 + 2 * i));
	cr_assert_str_eq(name_at(body, 15 + 2 * 127), "a");
	cr_assert_str_eq(name_at(body, 15 + 2 * 128), "refused");
}

Test(reader, a_plain_name_has_no_pointer_and_the_same_limit)
{
	const struct bytes tail = domain_bytes(repeated("a.", 126, ""));
	struct reader longest = reader_over(CONCAT(hex("0161"), tail));
	struct reader too_long = reader_over(CONCAT(hex("026161"), tail));
	struct reader pointer = reader_over(CONCAT(hex("c0"), zeros(200)));

	cr_assert(reader_plain_name(&longest).labels == 127 && reader_done(&longest));
	cr_assert(!reader_plain_name(&too_long).labels && too_long.failed);
	cr_assert(!reader_plain_name(&pointer).labels && pointer.failed);
}
