/* Callers who speak in DNS messages: reading their query, and writing a response that fits it. */
#ifndef STUBBORN_RESOLVER_RESPOND_H
#define STUBBORN_RESOLVER_RESPOND_H

#include "resolver/lookup.h"
#include "wire/compose.h"

/* What a response must echo or heed. */
struct asker {
	uint16_t id, flags, class;
	bool has_edns, dnssec_ok;
	struct subnet subnet;
	bool hides_ad;
	struct bytes reply_options; /* of EDNS, at most 48 bytes, to go before our own */
};

/* What a response says besides its records. */
struct ruling {
	uint16_t rcode;
	int extended_error;
	const char *text; /* of the extended error; may be NULL */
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

/* The OPT record of any response, if the asker has EDNS. `scope` is for its subnet. */
void respond_add_edns(struct composer *composer, const struct asker *asker, uint8_t scope,
		      const struct ruling *ruling);

#endif
