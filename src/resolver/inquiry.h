/* An exchange with the validation of what it offers. The first reply that passes wins. */
#ifndef STUBBORN_RESOLVER_INQUIRY_H
#define STUBBORN_RESOLVER_INQUIRY_H

#include "exchange/query.h"
#include "resolver/errand.h"

struct inquiry;

/* The caller releases both answers. */
struct inquiry_result {
	const struct answer *answer;
	/* For the unvalidated store: what was fetched unchecked, or proved bogus. May hold NULL. */
	struct unchecked unchecked;
	bool carried_subnet;  /* a reply was accepted, to a query that had the option */
	bool had_random_case; /* likewise */
};

/* What `question` points to must outlive the inquiry. NULL without memory. */
MUST_CHECK struct inquiry *inquiry_new(struct errand *errand, const struct question *question,
				       bool for_caller, bool checking_disabled);

/* Accepts NULL. */
void inquiry_free(struct inquiry *inquiry);

/* True when it has ended, and *result is set. `hurried` takes a denial from any server at once. */
MUST_CHECK bool inquiry_step(struct inquiry *inquiry, bool hurried, struct inquiry_result *result);

uint64_t inquiry_next_time(const struct inquiry *inquiry);

#endif
