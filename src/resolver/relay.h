/*
 * A caller's message that is not an ordinary query: an UPDATE, another class, or one with TSIG. It
 * gets the awaiting loop, but is neither changed, validated nor cached. Driven like a lookup.
 */
#ifndef STUBBORN_RESOLVER_RELAY_H
#define STUBBORN_RESOLVER_RELAY_H

#include "exchange/exchange.h"
#include "resolver/resolver.h"

/* `message` must outlive the exchange. NULL without memory. */
MUST_CHECK struct exchange *relay_new(struct resolver *resolver, struct network *network,
				      struct bytes message, uint64_t now);

/*
 * REASON_NONE while it waits. For REASON_CHECKING_DISABLED, *reply is the reply as it came, and
 * lasts as long as the exchange. Any other reason is a failure.
 */
MUST_CHECK enum reason relay_run(struct exchange *exchange, uint64_t now, struct bytes *reply);

#endif
