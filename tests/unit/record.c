#include "support/values.h"
#include "wire/present.h"

/* Between them, these have every kind of field. */
static const struct {
	const char *type, *rdata, *text;
} samples[] = {
	{ "A", "c0000201", "192.0.2.1" },
	{ "AAAA", "20010db8000000000000000000000001", "2001:db8::1" },
	{ "MX", "000a 014d012e00", "10 M.\\.." },
	{ "SOA", "016100 016200 ffffffff 00000002 00000003 00000004 00000005",
	  "a. b. 4294967295 2 3 4 5" },
	{ "SRV", "0001 0002 0003 00", "1 2 3 ." },
	{ "HINFO", "0161 00", "\"a\" \"\"" },
	{ "TXT", "03612022 020aff", "\"a \\\"\" \"\\010\\255\"" },
	{ "CAA", "80 056973737565 6361", "128 issue \"ca\"" },
	{ "DS", "4f66 08 02 e06d", "20326 8 2 e06d" },
	{ "DNSKEY", "0101 03 0f 666f", "257 3 15 Zm8=" },
	{ "RRSIG", "0001 0d 02 0000012c 80000000 00000000 0007 016100 66",
	  "A 13 2 300 20380119031408 19700101000000 7 a. Zg==" },
	{ "NSEC", "014100 000162 010140 ff0180", "A. A NS SOA CAA TYPE65280" },
	{ "NSEC3", "01 01 000c 02aabb 05666f6f6261 000140", "1 1 12 aabb cpnmuoj1 A" },
	{ "NSEC3PARAM", "01 00 0000 00", "1 0 0 -" },
	{ "HTTPS", "0001 00 0001 0006 026832026833 0003 0002 01bb 0004 0004 c0000201",
	  "1 . alpn=h2,h3 port=443 ipv4hint=192.0.2.1" },
	{ "SVCB", "0001 00 0004 0001 61 0063 0000", "1 . key4=\"a\" key99=\"\"" },
	{ "TYPE65280", "0102", "\\# 2 0102" },
	{ "NULL", "", "\\# 0" },
};

static uint16_t type_named(const char *word)
{
	uint16_t type = 0;

	cr_assert(rrtype_parse(word, &type), "%s", word);
	return type;
}

/* Without data if the layout is refused. */
static struct bytes rewritten(const char *type, const char *digits, enum rdata_form form)
{
	struct reader rdata = reader_over(hex(digits));
	struct writer out = writer_over(scratch(512), 512);

	return rdata_rewrite(&rdata, type_named(type), form, &out) ? writer_since(&out, 0)
								   : bytes_of(NULL, 0);
}

Test(record, each_kind_of_field_survives_a_message_and_is_printed)
{
	bool seen[FIELD_OPAQUE + 1] = { false };

	for (size_t i = 0; i < COUNT_OF(samples); i++) {
		const struct records sent =
			RECORDS(record_of("a", type_named(samples[i].type), hex(samples[i].rdata)));
		const struct message *message =
			parsed(wire_of((struct draft){ "a", TYPE_ANY, .section = { sent } }));
		struct text text = blank_text();

		assert_same_records(message->section[SECTION_ANSWER], sent);
		present_rdata(&text, message->records);
		cr_assert_str_eq(text.data, samples[i].text);
		for (const uint8_t *field = rrtype_fields(sent.at->type); *field; field++)
			seen[*field] = true;
	}
	for (int field = FIELD_END + 1; field <= FIELD_OPAQUE; field++)
		cr_assert(seen[field], "no sample has field %d", field);
}

Test(record, data_without_the_layout_of_its_type_is_refused)
{
	static const char *const faulty[][2] = {
		{ "A", "" },
		{ "A", "c00002" },
		{ "A", "c000020100" },
		{ "AAAA", "c0000201" },
		{ "CNAME", "" },
		{ "CNAME", "0161" },
		{ "CNAME", "016100 00" },
		{ "MX", "000a" },
		{ "SOA", "00 00 00000001" },
		{ "TXT", "0261" },
		{ "HINFO", "0161" },
		{ "CAA", "00 0561" },
		{ "DS", "000108" },
		{ "DNSKEY", "010103" },
		{ "RRSIG", "0001 0d 02 0000012c 00000000 00000000 0007" },
		{ "NSEC", "00 0002 40" },
		{ "NSEC", "00 010140 000140" },
		{ "NSEC", "00 000140 000140" },
		{ "NSEC3", "01 00 0000 00 1400" },
		{ "HTTPS", "0001 00 0003 0002 01" },
	};

	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_null(rewritten(faulty[i][0], faulty[i][1], RDATA_EXPANDED).data, "%s %s",
			       faulty[i][0], faulty[i][1]);
}

Test(record, a_bitmap_window_ends_at_32_bytes)
{
	const char *longest = repeated("00 0020", 1, repeated("01", 32, ""));
	const char *too_long = repeated("00 0021", 1, repeated("01", 33, ""));

	cr_assert_eq(rewritten("NSEC", longest, RDATA_EXPANDED).size, 35);
	cr_assert_null(rewritten("NSEC", too_long, RDATA_EXPANDED).data);
}

Test(record, a_bitmap_lists_only_its_own_types)
{
	const struct bytes bitmap = hex("000140 010140");

	for (unsigned type = 0; type < 1024; type++)
		if (bitmap_has(bitmap, (uint16_t)type) != (type == 1 || type == 257))
			cr_assert_fail("type %u", type);
}

Test(record, canonical_form_folds_only_the_names_that_rfc_6840_lists)
{
	cr_assert(bytes_equal(rewritten("MX", "0041 014100", RDATA_CANONICAL), hex("0041 016100")));
	cr_assert(bytes_equal(rewritten("DNAME", "014100", RDATA_CANONICAL), hex("016100")));
	cr_assert(bytes_equal(rewritten("DNAME", "014100", RDATA_EXPANDED), hex("014100")));
	cr_assert(bytes_equal(rewritten("NSEC", "014100", RDATA_CANONICAL), hex("014100")));
	cr_assert(
		bytes_equal(rewritten("SVCB", "0001 014100", RDATA_CANONICAL), hex("0001 014100")));
	cr_assert(bytes_equal(rewritten("TXT", "0141", RDATA_CANONICAL), hex("0141")));
}

Test(record, every_type_is_read_as_it_is_printed)
{
	static const char *const faulty[] = { "", "TYPE", "TYPE65536", "TYPE-1", "AA", "1" };
	uint16_t type;

	for (unsigned number = 0; number < 300; number++) {
		struct text text = blank_text();

		rrtype_print(&text, (uint16_t)number);
		cr_assert_eq(type_named(text.data), number);
	}
	cr_assert(type_named("aaaa") == TYPE_AAAA && type_named("type65535") == UINT16_MAX);
	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_not(rrtype_parse(faulty[i], &type), "%s", faulty[i]);
}

Test(record, pseudo_types_cannot_be_asked_for)
{
	cr_assert(rrtype_is_askable(127) && rrtype_is_askable(TYPE_ANY) && rrtype_is_askable(256));
	cr_assert_not(rrtype_is_askable(0) || rrtype_is_askable(TYPE_OPT));
	cr_assert_not(rrtype_is_askable(128) || rrtype_is_askable(254));
}

Test(record, response_codes_are_printed)
{
	struct text text = blank_text();

	present_rcode(&text, RCODE_NXDOMAIN);
	present_rcode(&text, 4095);
	cr_assert_str_eq(text.data, "NXDOMAINRCODE4095");
}
