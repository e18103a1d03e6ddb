#include "wire/subnet.h"
#include "support/values.h"
#include "wire/option.h"

Test(option, repeats_are_counted_and_the_first_is_given)
{
	const struct edns edns = { .options = hex("0008 0001 aa 000a 0000 0008 0001 bb") };
	struct bytes value;

	cr_assert_eq(option_find(&edns, OPTION_SUBNET, &value), 2);
	cr_assert(bytes_equal(value, hex("aa")));
	cr_assert_eq(option_find(&edns, OPTION_COOKIE, &value), 1);
	cr_assert_eq(option_find(&edns, OPTION_ERROR, &value), 0);
}

Test(subnet, only_the_bits_of_the_prefix_are_sent)
{
	static const char *const cases[][2] = {
		{ "192.0.2.255/0", "0001 00 07" },
		{ "192.0.255.255/20", "0001 14 07 c000f0" },
		{ "192.0.2.255/32", "0001 20 07 c00002ff" },
		{ "2001:db8:ffff::/33", "0002 21 07 20010db880" },
		{ "::1/128", "0002 80 07 00000000000000000000000000000001" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct writer writer = writer_over(scratch(32), 32);
		struct subnet subnet, again;
		uint8_t scope;

		cr_assert(subnet_parse(writable(cases[i][0]), &subnet));
		subnet_write(&writer, &subnet, 7);
		cr_assert(bytes_equal(writer_since(&writer, 0),
				      option_of(OPTION_SUBNET, hex(cases[i][1]))),
			  "%s", cases[i][0]);
		cr_assert(subnet_read(hex(cases[i][1]), &again, &scope));
		cr_assert(subnet_equal(&subnet, &again) && scope == 7);
	}
}

Test(subnet, a_faulty_option_is_refused)
{
	static const char *const faulty[] = {
		"",
		"0001 00",
		"0000 00 00",
		"0003 00 00",
		"0101 00 00",
		"0001 18 00 c000",
		"0001 18 00 c0000200",
		"0001 17 00 c00003",
		"0001 21 00 c000020100",
		"0001 00 21",
		"0002 00 81",
		"0002 81 00 0000000000000000000000000000000000",
	};
	struct subnet subnet;
	uint8_t scope;

	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_not(subnet_read(hex(faulty[i]), &subnet, &scope), "%s", faulty[i]);
}

Test(subnet, faulty_text_is_refused)
{
	static const char *const faulty[] = { "192.0.2.0", "192.0.2.0/", "192.0.2.0/33",
					      "::/129",    "192.0.2/24", "/0" };
	struct subnet subnet;

	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_not(subnet_parse(writable(faulty[i]), &subnet), "%s", faulty[i]);
}

Test(subnet, widening_never_narrows)
{
	const struct subnet subnet = { SUBNET_IPV4, 24, { 192, 0, 3 } };
	const struct subnet wider = { SUBNET_IPV4, 23, { 192, 0, 2 } };
	struct subnet got = subnet_widened(&subnet, 23);

	cr_assert(subnet_equal(&got, &wider));
	got = subnet_widened(&subnet, 32);
	cr_assert(subnet_equal(&got, &subnet));
}
