#include "config/nsswitch.h"

#include "support/values.h"

/* Each service, and the initials of the results on which it returns. */
static const char *services_in(const char *file)
{
	struct text text = blank_text();
	struct nsswitch line;

	nsswitch_parse(&line, file ? writable(file) : NULL);
	for (size_t i = 0; i < line.count; i++) {
		text_add(&text, line.services[i].name);
		text_char(&text, ':');
		for (int result = 0; result < SERVICE_RESULTS; result++)
			if (line.services[i].returns[result])
				text_char(&text, "SNTU"[result]);
		text_char(&text, ' ');
	}
	return text.data;
}

Test(nsswitch, actions_belong_to_the_service_before_them)
{
	cr_assert_str_eq(services_in("hosts: files stubborn [!UNAVAIL=return] dns # mdns"),
			 "files:S stubborn:SNT dns:S ");
	cr_assert_str_eq(services_in(" hosts:a[ notfound = Return SUCCESS=continue ]b"),
			 "a:N b:S ");
}

Test(nsswitch, without_a_hosts_line_it_is_files_and_dns)
{
	cr_assert_str_eq(services_in(NULL), "files:S dns:S ");
	cr_assert_str_eq(services_in("#hosts: a\nhostsx: b\nnetworks: c\nhosts"), "files:S dns:S ");
}

Test(nsswitch, a_fault_keeps_what_came_before)
{
	cr_assert_str_eq(services_in("hosts: a b [FOUND=return] c"), "a:S ");
	cr_assert_str_eq(services_in("hosts: a b [NOTFOUND=return"), "a:S ");
	cr_assert_str_eq(services_in("hosts: a b [NOTFOUND] c"), "a:S ");
}

Test(nsswitch, only_a_blank_or_a_bracket_ends_a_name)
{
	cr_assert_str_eq(services_in("hosts: a=b c] d[NOTFOUND=continue]e"), "a=b:S c]:S d:S e:S ");
}

Test(nsswitch, all_white_space_is_a_blank)
{
	cr_assert_str_eq(services_in("\fhosts\v: :a\fb\vc\rd"), "a:S b:S c:S d:S ");
}

Test(nsswitch, a_comment_hides_all_but_the_services_that_ask_the_dns)
{
	cr_assert_str_eq(services_in("hosts: a # b [NOTFOUND=return] dns stubborn resolve"),
			 "a:S dns:S resolve:S ");
	cr_assert_str_eq(services_in("hosts: a#dns #dns"), "a:S ");
	cr_assert_str_eq(services_in("hosts: a [NOTFOUND=return#] dns"), "");
}

Test(nsswitch, long_lines_and_names_are_cut)
{
	cr_assert_str_eq(services_in(repeated("hosts:", 1, repeated(" a", 40, ""))),
			 repeated("a:S ", SERVICES_MAX, ""));
	cr_assert_str_eq(services_in(repeated("hosts:", 1, repeated("a", 99, ""))),
			 repeated("a", SERVICE_NAME_MAX - 1, ":S "));
}

Test(nsswitch, dns_and_resolve_are_plain_dns)
{
	cr_assert(service_is_plain_dns(&(struct service){ .name = "dns" }));
	cr_assert(service_is_plain_dns(&(struct service){ .name = "resolve" }));
	cr_assert_not(service_is_plain_dns(&(struct service){ .name = "mdns4" }));
}
