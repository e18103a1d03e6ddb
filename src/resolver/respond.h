/* Callers who speak in DNS messages: reading their query, and writing a response that fits it. */
#ifndef STUBBORN_RESOLVER_RESPOND_H
#define STUBBORN_RESOLVER_RESPOND_H

#include "resolver/lookup.h"

/* What a response must echo or heed. */
struct asker {
	uint16_t id, flags, class;
	bool has_edns, dnssec_ok;
	struct subnet subnet;
	bool hides_ad;
	struct bytes reply_options; /* of EDNS, at most 48 bytes, to go before our own */
};

enum asking {
	ASKING_ORDINARY,
	ASKING_OTHER, /* a message for relay.h */
	ASKING_MALFORMED,
	ASKING_NO_MEMORY,
};

/* Sets *asker and *request for an ordinary query. */
MUST_CHECK enum asking respond_read_query(struct bytes wire, struct asker *asker,
					  struct request *request);

/* The same for a parsed message, whose opcode and QR bit the caller has checked. */
MUST_CHECK enum asking respond_read_message(const struct message *query, struct asker *asker,
					    struct request *request);

/*
 * Writes the response to the first type of `outcome`. AD says that the verdict is secure. A failure
 * becomes SERVFAIL, with an extended error if the asker has EDNS. Empty if it does not fit.
 */
struct bytes respond_write(const struct asker *asker, const struct outcome *outcome, uint16_t type,
			   uint64_t now, uint8_t *buffer, size_t capacity);

#endif
