#include "resolver/relay.h"

#include "os/clock.h"

struct exchange *relay_new(struct resolver *resolver, struct network *network, struct bytes message,
			   uint64_t now)
{
	const struct settings *settings = &resolver->settings;
	const struct question question = { .name = NAME_ROOT, .verbatim = message };

	return exchange_new(&resolver->upstream, network, &question, now,
			    now + seconds_to_ms(settings->timeout * settings->attempts));
}

enum reason relay_run(struct exchange *exchange, uint64_t now, struct bytes *reply)
{
	/* The only suspects here are errors without a question. TCP answers for those. */
	struct offer *offer = exchange_take_offer(exchange);

	while (offer && !exchange_vouches_for(offer, false))
		offer = exchange_take_offer(exchange);
	if (!offer)
		return exchange_run(exchange, now);
	exchange_accept(offer, now);
	*reply = offer->wire;
	return REASON_CHECKING_DISABLED;
}
