/* The order in which glibc tries a name and its search list, and which miss it reports. */
#ifndef STUBBORN_RESOLVER_SEARCH_H
#define STUBBORN_RESOLVER_SEARCH_H

#include "config/settings.h"

enum search_scope {
	SEARCH_DOTLESS = 1, /* RES_DEFNAMES */
	SEARCH_DOTTED = 2,  /* RES_DNSRCH, which also allows more than the first domain */
	SEARCH_ALL = SEARCH_DOTLESS | SEARCH_DOTTED,
};

enum miss { MISS_NO_NAME, MISS_NO_DATA, MISS_SERVER_FAILURE, MISS_OTHER_ERROR };

struct search {
	const struct settings *settings;
	struct name name;
	size_t next_domain, domains;
	bool as_given_first, tried_as_given, tried_domain;
	bool on_domain; /* the last name given out has a suffix */
	int best_rank;
};

/* `name` must outlive the search. A scope of 0, as for a name with a final dot, tries only it. */
void search_init(struct search *search, const struct settings *settings, struct name name,
		 unsigned scope);

MUST_CHECK bool search_next(struct search *search, struct name_buf *out);
bool search_has_more(const struct search *search);

/* Leaves only the name as given to try, even if it has had its turn. */
void search_return_to_given(struct search *search);

/* Notes how the last name failed. True if that, so far, is the failure to report. */
bool search_missed(struct search *search, enum miss miss);

/* Whether it would be, with no name left to try. */
bool search_would_end_with(const struct search *search, enum miss miss);

#endif
