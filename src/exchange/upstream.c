#include "exchange/upstream.h"

#include "os/clock.h"
#include "os/lock.h"

enum {
	PATIENCE_UNKNOWN = 400,
	/* A server that is near may still need this long for a name that it has not cached. */
	PATIENCE_MIN = 200,
	/* A cookie that lasted would let a server follow a host from network to network. */
	COOKIE_LIFETIME = 300 * MS_PER_SECOND,
};

static uint64_t recheck_time(const struct upstream *upstream, uint64_t now)
{
	return now + seconds_to_ms(upstream->settings->recheck_interval);
}

static struct server_health health_of(struct server *server, uint64_t timeout, uint64_t now)
{
	uint64_t patience = server->round_trip
				    ? max_u64(PATIENCE_MIN, 3 * (uint64_t)server->round_trip)
				    : PATIENCE_UNKNOWN;

	if (server->down_until && now >= server->down_until)
		server->down_until = server->lagging_until = server->silence = 0;
	return (struct server_health){ .patience = (uint32_t)min_u64(patience, timeout),
				       .silence = (uint32_t)min_u64(server->silence, timeout),
				       .lagging = now < server->lagging_until,
				       .down = now < server->down_until };
}

unsigned upstream_survey(struct upstream *upstream, uint64_t now,
			 struct server_health health[SERVERS_MAX])
{
	const struct settings *settings = upstream->settings;
	unsigned first;

	lock_take();
	for (unsigned i = 0; i < settings->server_count; i++)
		health[i] = health_of(&upstream->servers[i], seconds_to_ms(settings->timeout), now);
	first = settings->rotate ? upstream->rotation++ : 0;
	lock_release();
	return settings->server_count ? first % settings->server_count : 0;
}

void upstream_note_stripping(struct upstream *upstream, uint64_t now)
{
	lock_take();
	if (now >= upstream->stripping_until)
		upstream->stripping_until = recheck_time(upstream, now);
	lock_release();
}

bool upstream_is_stripping(struct upstream *upstream, uint64_t now)
{
	bool stripping;

	lock_take();
	stripping = now < upstream->stripping_until;
	lock_release();
	return stripping;
}

struct server_manners upstream_manners(struct upstream *upstream, unsigned server, bool local,
				       const uint8_t fresh[CLIENT_COOKIE_SIZE], uint64_t now)
{
	struct server *known = &upstream->servers[server];
	struct server_manners manners = { 0 };

	lock_take();
	if (now >= known->cookie_until) {
		memcpy(known->cookie.bytes, fresh, CLIENT_COOKIE_SIZE);
		known->cookie.size = CLIENT_COOKIE_SIZE;
		known->cookie_until = now + COOKIE_LIFETIME;
	}
	for (int quirk = 0; quirk < QUIRKS; quirk++)
		manners.has[quirk] = now < known->quirk_until[local][quirk];
	manners.sends_cookies = known->sends_cookies;
	manners.cookie = known->cookie;
	lock_release();
	return manners;
}

void upstream_heard(struct upstream *upstream, unsigned server, uint64_t round_trip)
{
	struct server *known = &upstream->servers[server];

	lock_take();
	upstream->has_news |= known->lagging_until || known->down_until || !known->round_trip;
	known->lagging_until = known->down_until = known->silence = 0;
	if (round_trip != NEVER)
		known->round_trip =
			(uint32_t)(known->round_trip
					   ? (7 * (uint64_t)known->round_trip + round_trip + 7) / 8
					   : round_trip + 1);
	lock_release();
}

void upstream_overtaken(struct upstream *upstream, unsigned server, uint64_t asked, uint64_t now)
{
	struct server *known = &upstream->servers[server];
	uint64_t since;

	lock_take();
	upstream->has_news = true;
	/* Queries that waited at the same time count once. */
	since = max_u64(asked, known->silence_counted_to);
	if (now > since) {
		known->silence += now - since;
		known->silence_counted_to = now;
	}
	/* Losing after a head start proves nothing, so that does not prolong the state. */
	if (now >= known->lagging_until && now - asked >= PATIENCE_MIN)
		known->lagging_until = recheck_time(upstream, now);
	if (!known->down_until && known->silence >= seconds_to_ms(upstream->settings->timeout))
		known->down_until = recheck_time(upstream, now);
	lock_release();
}

void upstream_unreachable(struct upstream *upstream, unsigned server, uint64_t now)
{
	lock_take();
	upstream->servers[server].down_until = recheck_time(upstream, now);
	upstream->has_news = true;
	lock_release();
}

void upstream_learn_cookie(struct upstream *upstream, unsigned server, const struct cookie *cookie)
{
	struct server *known = &upstream->servers[server];

	lock_take();
	upstream->has_news |= known->cookie.size != cookie->size;
	known->sends_cookies = true;
	if (!memcmp(known->cookie.bytes, cookie->bytes, CLIENT_COOKIE_SIZE))
		known->cookie = *cookie;
	lock_release();
}

void upstream_learn_quirk(struct upstream *upstream, unsigned server, bool local, enum quirk quirk,
			  uint64_t now)
{
	struct server *known = &upstream->servers[server];

	lock_take();
	upstream->has_news = true;
	if (now >= known->quirk_until[local][quirk])
		known->quirk_until[local][quirk] = recheck_time(upstream, now);
	/* The next cookie from it raises the expectation again. */
	if (quirk == QUIRK_OMITS_COOKIE && !local)
		known->sends_cookies = false;
	lock_release();
}
