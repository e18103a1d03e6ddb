#include "support/values.h"

/* 255 bytes on the wire when `last` is 61. */
static char *long_name(size_t last)
{
	return repeated(repeated("a", LABEL_MAX, "."), 3, repeated("b", last, ""));
}

Test(name, text_becomes_wire_form_and_tells_of_the_final_dot)
{
	struct name_buf name;
	bool absolute;

	cr_assert(name_parse(&name, "a\\.\\066.c.", &absolute) && absolute);
	cr_assert(bytes_equal(name_bytes(name_of(&name)), LITERAL("\3a.B\1c\0")));
	cr_assert_eq(name.labels, 2);
	cr_assert(name_parse(&name, "a\\.", &absolute) && !absolute);
	cr_assert(name_parse(&name, ".", &absolute) && absolute);
	cr_assert(name.size == 1 && name.labels == 0);
}

Test(name, faulty_text_is_refused)
{
	static const char *const faulty[] = { "",    "..",  ".a",    "a..b", "a..",
					      "a\\", "\\1", "\\12x", "\\256" };
	struct name_buf name;

	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_not(name_parse(&name, writable(faulty[i]), NULL), "%s", faulty[i]);
}

Test(name, labels_end_at_63_bytes_and_names_at_255)
{
	struct name_buf name;

	cr_assert(name_parse(&name, repeated("a", 63, ""), NULL));
	cr_assert_not(name_parse(&name, repeated("a", 64, ""), NULL));
	cr_assert(name_parse(&name, long_name(61), NULL) && name.size == 255);
	cr_assert_not(name_parse(&name, long_name(62), NULL));
	cr_assert(name_parse(&name, repeated("a.", 127, ""), NULL) && name.labels == 127);
	cr_assert_not(name_parse(&name, repeated("a.", 128, ""), NULL));
}

Test(name, joining_respects_the_limit)
{
	struct name_buf name;

	cr_assert(name_join(&name, domain("a.b.c"), 2, domain("x.y")));
	cr_assert_str_eq(domain_text(name_of(&name)), "a.b.x.y");
	cr_assert(name_wildcard_of(&name, domain(long_name(59))) && name.size == 255);
	cr_assert(name_is_wildcard(name_of(&name)));
	cr_assert_not(name_wildcard_of(&name, domain(long_name(60))));
}

Test(name, every_byte_survives_printing)
{
	for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
		const struct name name = { with_byte(LITERAL("\1?\0"), 1, byte).data, 3, 1 };
		const char *text = domain_text(name);

		cr_assert(bytes_equal(domain_bytes(text), name_bytes(name)), "%u", byte);
		cr_assert_null(strpbrk(text, " \t\r\n\033\177"), "%u", byte);
	}
}

Test(name, order_is_that_of_rfc_4034)
{
	static const char *const sorted[] = {
		".",           "example",         "a.example", "yljkjljk.a.example",
		"Z.a.example", "zABC.a.EXAMPLE",  "z.example", "\\001.z.example",
		"*.z.example", "\\200.z.example",
	};

	for (size_t i = 0; i < COUNT_OF(sorted); i++) {
		for (size_t j = 0; j < COUNT_OF(sorted); j++) {
			int order = name_compare(domain(sorted[i]), domain(sorted[j]));

			cr_assert((order < 0) == (i < j) && (order > 0) == (i > j), "%zu %zu", i,
				  j);
		}
	}
}

Test(name, only_letters_have_case)
{
	const struct name lower = domain("www.example.org"), upper = domain("WWW.EXAMPLE.ORG");

	cr_assert(name_equal(lower, upper));
	cr_assert_eq(name_hash(lower, 1), name_hash(upper, 1));
	cr_assert_neq(name_hash(lower, 1), name_hash(lower, 2));
	cr_assert_not(name_equal(domain("["), domain("{")));
	cr_assert_not(name_equal(domain("\\193"), domain("\\225")));
}

Test(name, containment_goes_by_whole_labels)
{
	const struct name zone = domain("example.org");

	cr_assert(name_within(zone, zone) && !name_below(zone, zone));
	cr_assert(name_below(domain("a.EXAMPLE.org"), zone) && name_below(zone, NAME_ROOT));
	cr_assert_not(name_within(domain("badexample.org"), zone));
	cr_assert_not(name_within(domain("a\\007example.org"), zone));
	cr_assert_not(name_within(domain("org"), zone));
	cr_assert_eq(name_shared_labels(domain("a.x.org"), domain("b.a.y.org")), 1);
}

Test(name, host_names_hold_nothing_for_a_shell)
{
	static const char *const unsafe[] = { "-rf.org", "a b.org", "a.$x", "a\\000b",
					      "a\\.b",   "*.org",   "\\200" };

	cr_assert(name_is_hostname(domain("_sip.A-1.org")));
	for (size_t i = 0; i < COUNT_OF(unsafe); i++)
		cr_assert_not(name_is_hostname(domain(unsafe[i])), "%s", unsafe[i]);
}

Test(name, addresses_have_reverse_names)
{
	struct name_buf name;

	cr_assert(name_for_address(&name, hex("c00002ff")));
	cr_assert_str_eq(domain_text(name_of(&name)), "255.2.0.192.in-addr.arpa");
	cr_assert(name_for_address(&name, CONCAT(hex("20010db8"), zeros(12))));
	cr_assert_str_eq(domain_text(name_of(&name)),
			 repeated("0.", 24, "8.b.d.0.1.0.0.2.ip6.arpa"));
	cr_assert_not(name_for_address(&name, zeros(5)));
}
