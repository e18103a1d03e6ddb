#include "config/anchor_file.h"
#include "support/values.h"

static struct settings settings;

static void parse(const char *text)
{
	settings_clear(&settings);
	anchor_file_parse(&settings, writable(text), "keys");
}

static struct record anchor(const char *owner, uint16_t type, const char *rdata)
{
	struct record record = record_of(owner, type, hex(rdata));

	record.ttl = 0;
	return record;
}

Test(anchor_file, zone_file_syntax_is_read)
{
	parse("; a comment (\n# another\n$TTL 60\n\n"
	      "Example.ORG. 3600 IN DS 20326 8 2 E06D 44b8\r\n"
	      "\tIN 60 ds 1 13 4 00 ; the same owner\n"
	      ". DNSKEY 257 3 15 ( Zm9v ; half\n  YmFy )");
	cr_assert_not(settings.anchors_faulty, "%s", settings.problems[0]);
	assert_same_records((struct records){ settings.anchors, settings.anchor_count },
			    RECORDS(anchor("example.org", TYPE_DS, "4f66 08 02 e06d44b8"),
				    anchor("example.org", TYPE_DS, "0001 0d 04 00"),
				    anchor(".", TYPE_DNSKEY, "0101 03 0f 666f6f626172")));
}

Test(anchor_file, an_indented_line_may_name_its_owner)
{
	parse("$ttl 60\n  # comment\n  org DS 1 8 2 00 # comment (\n\t1.example. DS 1 8 2 00\n"
	      " . DS 1 8 2 00\n 60 RRSIG DS 8 0 60 ( 1 2\n 3 . AAAA )\n DS 2 8 2 00");
	cr_assert_not(settings.anchors_faulty, "%s", settings.problems[0]);
	assert_same_records((struct records){ settings.anchors, settings.anchor_count },
			    RECORDS(anchor("org", TYPE_DS, "0001 08 02 00"),
				    anchor("1.example", TYPE_DS, "0001 08 02 00"),
				    anchor(".", TYPE_DS, "0001 08 02 00"),
				    anchor(".", TYPE_DS, "0002 08 02 00")));
}

Test(anchor_file, only_keys_that_unbound_trusts_stay_usable)
{
	static const char *const states[] = { "0 [  START  ]", "1 [ ADDPEND ]", "2 [  VALID  ]",
					      "3 [ MISSING ]", "4 [ REVOKED ]", "5 [ REMOVED ]" };

	for (size_t i = 0; i < COUNT_OF(states); i++) {
		parse(repeated(". 60 IN DNSKEY 257 3 15 Zm9v ;{id = 1 (ksk)} ;;state=", 1,
			       states[i]));
		cr_assert_not(settings.anchors_faulty);
		assert_same_records((struct records){ settings.anchors, settings.anchor_count },
				    RECORDS(anchor(".", TYPE_DNSKEY,
						   i == 2 || i == 3 ? "0101 03 0f 666f6f"
								    : "0181 03 0f 666f6f")));
	}
}

Test(anchor_file, one_fault_spoils_the_file_and_is_told_with_its_line)
{
	static const char digest[] = "expected a key tag, algorithm, digest type and digest";
	static const char *const faulty[][2] = {
		{ "org DS 1 8 2", digest },
		{ "org DS 1 8 2 abc", digest },
		{ "org DS 65536 8 2 00", digest },
		{ "org DS 1 256 2 00", digest },
		{ "org DNSKEY 257 3 8 Zm8", "expected flags, a protocol, an algorithm and a key" },
		{ "org A 192.0.2.1", "expected a DS or DNSKEY record" },
		{ "org CH DS 1 8 2 00", "expected a DS or DNSKEY record" },
		{ "org", "expected a DS or DNSKEY record" },
		{ "a..org DS 1 8 2 00", "not a domain name" },
		{ "$ORIGIN org.", "write each owner name in full" },
		{ "@ DS 1 8 2 00", "write each owner name in full" },
		{ "org DS 1 8 2 ( 00\n", "unbalanced parentheses" },
		{ "org DS 1 8 2 00 )", "unbalanced parentheses" },
	};

	for (size_t i = 0; i < COUNT_OF(faulty); i++) {
		parse(repeated(". DS 1 8 2 (\n00 )\n", 1, faulty[i][0]));
		cr_assert(settings.anchors_faulty && settings.problem_count == 1, "%s",
			  faulty[i][0]);
		cr_assert_str_eq(settings.problems[0], repeated("keys:3: ", 1, faulty[i][1]));
	}
}

Test(anchor_file, an_oversized_key_is_a_fault)
{
	parse(repeated(". DNSKEY 257 3 8 ", 1, repeated("AAAA", 200, "")));
	cr_assert_not(settings.anchors_faulty);
	parse(repeated(". DNSKEY 257 3 8 ", 1, repeated("AAAA", 400, "")));
	cr_assert(settings.anchors_faulty);
}

Test(anchor_file, a_file_without_anchors_is_faulty)
{
	parse("; nothing\n. RRSIG DNSKEY 8 0 60 1 2 3 . AAAA\n");
	cr_assert(settings.anchors_faulty);
	cr_assert_str_eq(settings.problems[0], "keys: no trust anchor");
}

Test(anchor_file, both_root_keys_are_built_in)
{
	settings_init(&settings);
	anchor_file_built_in(&settings);
	cr_assert(settings.anchor_count == 2 && !settings.anchors_faulty);
	for (size_t i = 0; i < 2; i++) {
		const struct record *ds = &settings.anchors[i];

		cr_assert(record_is(ds, NAME_ROOT, TYPE_DS) && ds->rdata.size == 4 + 32);
		cr_assert(bytes_equal(bytes_of(ds->rdata.data, 2), be16(i ? 38696 : 20326)));
	}
}
