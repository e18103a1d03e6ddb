#include "dnssec/policy.h"
#include "config/anchor_file.h"
#include "config/stubborn_conf.h"
#include "support/zone.h"

#define ROOT_ANCHOR ". DS 1 13 2 00\n"

static struct settings settings;

static void configure(const char *anchors, const char *lines)
{
	settings_clear(&settings);
	stubborn_conf_parse(&settings, writable(lines), "conf");
	anchor_file_parse(&settings, writable(anchors), "anchors");
}

static void expect(const char *name, uint16_t type, enum reason reason, const char *zone)
{
	const struct finding finding = policy_for(&settings, TODAY, domain(name), type);

	cr_assert_eq(finding.reason, reason, "%s: %s", name, reason_slug(finding.reason));
	cr_assert_str_eq(domain_text(finding.zone), zone);
}

Test(policy, the_closest_anchor_governs_and_ds_belongs_to_the_parent)
{
	configure(ROOT_ANCHOR "example.org DS 1 13 2 00", "");
	expect("www.example.org", TYPE_A, REASON_NONE, "example.org");
	expect("example.org", TYPE_DNSKEY, REASON_NONE, "example.org");
	expect("example.org", TYPE_DS, REASON_NONE, ".");
	expect("badexample.org", TYPE_A, REASON_NONE, ".");
	configure("example.org DS 1 13 2 00", "");
	expect("example.net", TYPE_A, REASON_OUTSIDE_ANCHORS, ".");
}

Test(policy, a_negative_anchor_ends_at_a_deeper_anchor)
{
	configure(ROOT_ANCHOR "safe.example.org DS 1 13 2 00", "insecure example.org");
	expect("www.example.org", TYPE_A, REASON_NEGATIVE_ANCHOR, "example.org");
	expect("example.org", TYPE_DS, REASON_NONE, ".");
	expect("badexample.org", TYPE_A, REASON_NONE, ".");
	expect("www.safe.example.org", TYPE_A, REASON_NONE, "safe.example.org");
}

Test(policy, a_negative_anchor_ends_at_its_date)
{
	configure(ROOT_ANCHOR, "insecure a.org 1700000001\ninsecure b.org 1700000000");
	expect("a.org", TYPE_A, REASON_NEGATIVE_ANCHOR, "a.org");
	expect("b.org", TYPE_A, REASON_NONE, ".");
	cr_assert_eq(policy_seconds_left(&settings, TODAY), 1);
	cr_assert_eq(policy_seconds_left(&settings, TODAY + 1), UINT32_MAX);
}

Test(policy, a_single_label_is_exempt_for_addresses_only)
{
	configure(ROOT_ANCHOR, "");
	expect("printer", TYPE_A, REASON_PRIVATE_NAME, "printer");
	expect("printer", TYPE_AAAA, REASON_PRIVATE_NAME, "printer");
	expect("org", TYPE_DNSKEY, REASON_NONE, ".");
	expect("org", TYPE_ANY, REASON_NONE, ".");
	expect("example.org", TYPE_DS, REASON_NONE, ".");
}

Test(policy, an_anchor_or_the_setting_beats_a_private_suffix)
{
	configure(ROOT_ANCHOR "corp DS 1 13 2 00", "");
	expect("nas.lan", TYPE_TXT, REASON_PRIVATE_NAME, "lan");
	expect("wiki.corp", TYPE_A, REASON_NONE, "corp");
	configure(ROOT_ANCHOR, "private-names no");
	expect("nas.lan", TYPE_A, REASON_NONE, ".");
	expect("printer", TYPE_A, REASON_NONE, ".");
}

Test(policy, faulty_anchors_fail_all_but_what_the_administrator_exempted)
{
	configure("nonsense", "insecure example.org");
	expect("example.net", TYPE_A, REASON_ANCHORS_FAULTY, ".");
	expect("wiki.corp", TYPE_A, REASON_ANCHORS_FAULTY, ".");
	expect("example.org", TYPE_A, REASON_NEGATIVE_ANCHOR, "example.org");
}

Test(policy, names_stay_local_when_validation_is_off)
{
	configure(ROOT_ANCHOR, "dnssec off");
	expect("example.org", TYPE_A, REASON_DNSSEC_OFF, ".");
	cr_assert(policy_is_local(&settings, TODAY, domain("nas.lan"), TYPE_A));
	cr_assert_not(policy_is_local(&settings, TODAY, domain("example.org"), TYPE_A));
}

Test(policy, the_order_of_anchors_does_not_matter)
{
	configure("example.org DS 1 13 2 00\n" ROOT_ANCHOR, "");
	expect("www.example.org", TYPE_A, REASON_NONE, "example.org");
}

Test(policy, a_name_under_an_anchor_of_its_own_is_not_local)
{
	configure(ROOT_ANCHOR "safe.lan DS 1 13 2 00\nsafe.org DS 1 13 2 00", "insecure org");
	cr_assert(policy_is_local(&settings, TODAY, domain("a.lan"), TYPE_A));
	cr_assert(policy_is_local(&settings, TODAY, domain("a.org"), TYPE_A));
	cr_assert_not(policy_is_local(&settings, TODAY, domain("a.safe.lan"), TYPE_A));
	cr_assert_not(policy_is_local(&settings, TODAY, domain("a.safe.org"), TYPE_A));
}

Test(policy, listed_domains_replace_the_usual_one_that_sets_the_clock)
{
	configure(ROOT_ANCHOR, "");
	cr_assert(policy_is_clock_exempt(&settings, domain("pool.ntp.org")));
	cr_assert_not(policy_is_clock_exempt(&settings, domain("time.example")));
	configure(ROOT_ANCHOR, "clock-exempt time.example");
	cr_assert(policy_is_clock_exempt(&settings, domain("time.example")));
	cr_assert_not(policy_is_clock_exempt(&settings, domain("pool.ntp.org")));
}
