#include "resolver/search.h"
#include "config/resolv_conf.h"
#include "support/values.h"

static struct settings settings;

static struct search search_for(const char *conf, const char *name, unsigned scope)
{
	struct search search;

	settings_clear(&settings);
	resolv_conf_parse(&settings, writable(conf), "resolv.conf");
	search_init(&search, &settings, domain(name), scope);
	return search;
}

static const char *order(const char *conf, const char *given, unsigned scope)
{
	struct search search = search_for(conf, given, scope);
	struct text text = blank_text();
	struct name_buf name;

	while (search_next(&search, &name)) {
		name_print_host(&text, name_of(&name));
		text_add(&text, search_has_more(&search) ? " " : "");
	}
	return text.data;
}

Test(search, ndots_decides_whether_the_name_goes_first)
{
	cr_assert_str_eq(order("search a b", "h", SEARCH_ALL), "h.a h.b h");
	cr_assert_str_eq(order("search a b", "h.x", SEARCH_ALL), "h.x h.x.a h.x.b");
	cr_assert_str_eq(order("search a\noptions ndots:2", "h.x", SEARCH_ALL), "h.x.a h.x");
	cr_assert_str_eq(order("search a\noptions ndots:0", "h", SEARCH_ALL), "h h.a");
}

Test(search, the_scope_limits_the_list)
{
	cr_assert_str_eq(order("search a b", "h", 0), "h");
	cr_assert_str_eq(order("search a b", ".", SEARCH_ALL), ".");
	cr_assert_str_eq(order("search a b", "h", SEARCH_DOTLESS), "h.a h");
	cr_assert_str_eq(order("search a b", "h.x", SEARCH_DOTLESS), "h.x");
	cr_assert_str_eq(order("search a b", "h", SEARCH_DOTTED), "h");
}

Test(search, the_root_in_the_list_stands_for_the_name_once)
{
	cr_assert_str_eq(order("search a . b", "h", SEARCH_ALL), "h.a h h.b");
	cr_assert_str_eq(order("search . a", "h.x", SEARCH_ALL), "h.x h.x.a");
}

Test(search, no_tld_query_never_leaves_nothing_to_ask)
{
	cr_assert_str_eq(order("search a\noptions no-tld-query", "h", SEARCH_ALL), "h.a");
	cr_assert_str_eq(order("options no-tld-query", "h", SEARCH_ALL), "h");
}

Test(search, a_domain_that_makes_the_name_too_long_is_skipped)
{
	const char *name = repeated("a.", 125, "a");

	cr_assert_str_eq(order("search bb c", name, SEARCH_ALL),
			 repeated(repeated(name, 1, " "), 1, repeated(name, 1, ".c")));
}

/* The name whose miss is reported, when those tried fail as the letters say. */
static const char *reported(const char *given, const char *misses)
{
	static const char letters[] = { [MISS_NO_NAME] = 'n',
					[MISS_NO_DATA] = 'd',
					[MISS_SERVER_FAILURE] = 'f',
					[MISS_OTHER_ERROR] = 'e',
					'\0' };
	struct search search = search_for("search a b", given, SEARCH_ALL);
	const char *best = "none";
	struct name_buf name;

	for (; *misses; misses++) {
		cr_assert(search_next(&search, &name));
		if (search_missed(&search, (enum miss)(strchr(letters, *misses) - letters)))
			best = domain_text(name_of(&name));
	}
	cr_assert_not(search_has_more(&search));
	return best;
}

Test(search, the_miss_that_glibc_reports_is_reported)
{
	cr_assert_str_eq(reported("h", "nnn"), "h");
	cr_assert_str_eq(reported("h", "dfn"), "h.a");
	cr_assert_str_eq(reported("h", "nfn"), "h.b");
	cr_assert_str_eq(reported("h.x", "ndf"), "h.x");
}

Test(search, another_error_skips_the_other_domains)
{
	cr_assert_str_eq(reported("h", "en"), "h");
}
