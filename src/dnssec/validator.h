/* What every part of validation works with, and what each reports. */
#ifndef STUBBORN_DNSSEC_VALIDATOR_H
#define STUBBORN_DNSSEC_VALIDATOR_H

#include "config/settings.h"
#include "dnssec/answer.h"
#include "dnssec/budget.h"

struct validator {
	const struct settings *settings;
	struct budget *budget;
	int64_t date; /* against which signatures are checked */
	/*
	 * The judged answer to a DS or DNSKEY question, or NULL if there is none yet. With `fetch`,
	 * one will come. It must stay valid for as long as any validation that saw it.
	 */
	const struct answer *(*find)(void *context, struct name name, uint16_t type, bool fetch);
	void *context;
	bool ignores_dates; /* then no result may be cached, or called secure to a caller */
};

struct finding {
	enum reason reason; /* REASON_NONE while an answer is being fetched */
	struct name zone;
	bool inherited; /* the fault lies in the chain, not in the message at hand */
	bool claimed;   /* the message itself says that it comes from `zone` */
};

static inline struct finding finding_of(enum reason reason, struct name zone)
{
	return (struct finding){ .reason = reason, .zone = zone };
}

#endif
