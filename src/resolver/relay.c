#include "resolver/relay.h"

struct exchange *relay_new(struct resolver *resolver, struct network *network, struct bytes message,
			   uint64_t now)
{
	const struct settings *settings = &resolver->settings;
	const struct question question = { .name = NAME_ROOT, .verbatim = message };

	return exchange_new(&resolver->upstream, network, &question, now,
			    now + settings_patience_ms(settings));
}

enum reason relay_run(struct exchange *exchange, uint64_t now, struct bytes *reply)
{
	struct offer *offer = exchange_take_offer(exchange);
	enum reason failure = offer ? REASON_NONE : exchange_run(exchange, now);

	/* Running may have corroborated a suspect. */
	if (!offer && !(offer = exchange_take_offer(exchange)))
		return failure;
	exchange_accept(offer, now);
	*reply = offer->wire;
	return REASON_CHECKING_DISABLED;
}
