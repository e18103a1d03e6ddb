/* Reassembly of the fragments that answer one query. */
#ifndef STUBBORN_EXCHANGE_FRAGMENTS_H
#define STUBBORN_EXCHANGE_FRAGMENTS_H

#include "exchange/judge.h"

enum {
	FRAGMENTS_MAX = 255,
	/* Each fragment compresses on its own, so their records outweigh the whole message's. */
	FRAGMENT_BYTES_MAX = 2 * MESSAGE_MAX,
};

/* All zeros when empty. */
struct reassembly {
	struct fragment_set *set;
	/* Two fragments claimed one place. There is no telling the true one, now or later. */
	bool poisoned;
};

enum reassembly_step {
	FRAGMENT_ABSENT,  /* the reply is not a fragment */
	FRAGMENT_DROPPED, /* and, if it contradicted them, so were those before it */
	FRAGMENT_REPEATED,
	FRAGMENT_STORED,
	FRAGMENT_COMPLETE,
};

/*
 * Takes a reply that is not junk; `wire` is copied. For FRAGMENT_COMPLETE, *whole is the joined
 * message, without TC or the option, and the caller frees its data with memory_free.
 */
MUST_CHECK enum reassembly_step reassembly_add(struct reassembly *reassembly, uint16_t option_code,
					       const struct judgement *reply, struct bytes wire,
					       struct bytes *whole);

/* Drops the fragments. */
void reassembly_clear(struct reassembly *reassembly);

#endif
