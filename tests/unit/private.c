#include "dnssec/private.h"

#include "support/values.h"

Test(private_names, end_exactly_where_the_public_ones_begin)
{
	static const struct {
		const char *name;
		unsigned labels;
	} cases[] = {
		{ ".", 0 },
		{ "a.LOCAL", 1 },
		{ "a.b.internal", 1 },
		{ "a.localdomain", 1 },
		{ "local.org", 0 },
		{ "a.land", 0 },
		{ "a.lan\\000", 0 },
		{ "a.localdomains", 0 },
		{ "arpa", 0 },
		{ "a.home.arpa", 2 },
		{ "a.e164.arpa", 0 },
		{ "in-addr.arpa", 0 },
		{ "1.0.0.10.in-addr.arpa", 3 },
		{ "11.in-addr.arpa", 0 },
		{ "10.in-addr.org", 0 },
		{ "172.in-addr.arpa", 0 },
		{ "15.172.in-addr.arpa", 0 },
		{ "16.172.in-addr.arpa", 4 },
		{ "31.172.in-addr.arpa", 4 },
		{ "32.172.in-addr.arpa", 0 },
		{ "63.100.in-addr.arpa", 0 },
		{ "64.100.in-addr.arpa", 4 },
		{ "127.100.in-addr.arpa", 4 },
		{ "128.100.in-addr.arpa", 0 },
		{ "168.192.in-addr.arpa", 4 },
		{ "169.192.in-addr.arpa", 0 },
		{ "266.in-addr.arpa", 0 },
		{ "ip6.arpa", 0 },
		{ "f.ip6.arpa", 0 },
		{ "0.D.f.ip6.arpa", 4 },
		{ "b.f.ip6.arpa", 0 },
		{ "7.e.f.ip6.arpa", 0 },
		{ "8.e.f.ip6.arpa", 5 },
		{ "b.e.f.ip6.arpa", 5 },
		{ "c.e.f.ip6.arpa", 0 },
	};
	const char *zeros_31 = repeated("0.", 31, "ip6.arpa");

	for (size_t i = 0; i < COUNT_OF(cases); i++)
		cr_assert_eq(private_suffix_labels(domain(cases[i].name)), cases[i].labels, "%s",
			     cases[i].name);
	cr_assert_eq(private_suffix_labels(domain(repeated("1.", 1, zeros_31))), 34);
	cr_assert_eq(private_suffix_labels(domain(repeated("2.", 1, zeros_31))), 0);
	cr_assert_eq(private_suffix_labels(domain(zeros_31)), 0);
}
