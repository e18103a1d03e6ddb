#include "resolver/pool.h"

#include "os/clock.h"
#include "os/lock.h"
#include "resolver/line.h"

enum {
	IDLE_MAX = 30 * MS_PER_SECOND,
	SILENCE_MAX = 2 * MS_PER_SECOND,
	PARKED_MAX = 8,
};

static bool is_spent(const struct line *line, uint64_t now)
{
	return !line->riders && (line->tunnel.fd < 0 || now >= line->last_used + IDLE_MAX);
}

/* A connection that a firewall has forgotten gives no error, so the next query gets a new one. */
static bool has_gone_silent(const struct line *line, const struct settings *settings, uint64_t now)
{
	return line->silent_since &&
	       now >= line->silent_since +
			       min_u64(SILENCE_MAX, seconds_to_ms(settings->timeout) / 2);
}

static void drop(struct line *line)
{
	struct resolver *resolver = line->resolver;

	line_free(line);
	resolver_release(resolver);
}

/* A newer line for the same server stands before it. */
static bool is_superseded(const struct pool *pool, const struct line *line)
{
	for (const struct line *newer = pool->lines; newer != line; newer = newer->next)
		if (newer->peer.slot == line->peer.slot)
			return true;
	return false;
}

/* Returns how many are left. */
static size_t tidy(struct pool *pool, uint64_t now)
{
	size_t count = 0;

	for (struct line **link = &pool->lines, *line; (line = *link);) {
		if (is_spent(line, now) || (!line->riders && is_superseded(pool, line))) {
			*link = line->next;
			drop(line);
		} else {
			link = &line->next;
			count++;
		}
	}
	return count;
}

static void park(struct line *line)
{
	struct resolver *resolver = line->resolver;
	struct line *oldest = NULL, **link = &resolver->parked;

	line->resolver = NULL;
	line->tunnel.unattended = true;
	lock_take();
	line->next = resolver->parked;
	lock_order_stores();
	resolver->parked = line;
	for (int i = 0; *link && i < PARKED_MAX; i++)
		link = &(*link)->next;
	oldest = *link;
	*link = NULL;
	lock_release();
	if (oldest)
		line_free(oldest);
	resolver_release(resolver);
}

static struct line *unpark(struct resolver *resolver, unsigned server)
{
	struct line **link = &resolver->parked, *line;

	lock_take();
	while (*link && (*link)->peer.slot != server)
		link = &(*link)->next;
	line = *link;
	if (line)
		*link = line->next;
	lock_release();
	return line;
}

void pool_clear(struct pool *pool)
{
	for (struct line *line; (line = pool->lines);) {
		pool->lines = line->next;
		/* In the child of a fork, the epoll set is still the parent's. */
		line->epoll_fd = -1;
		if (pool->parks && line->proven && line->tunnel.fd >= 0)
			park(line);
		else
			drop(line);
	}
}

static struct line *find_parked(struct resolver *resolver, unsigned server, uint64_t now)
{
	struct line *line;

	while ((line = unpark(resolver, server)) &&
	       (is_spent(line, now) || has_gone_silent(line, &resolver->settings, now) ||
		!tunnel_is_ours(&line->tunnel)))
		line_free(line);
	return line;
}

static enum opening add_line(struct pool *pool, struct resolver *resolver, unsigned server,
			     uint64_t now)
{
	struct line *line = pool->parks ? find_parked(resolver, server, now) : NULL;
	enum opening result = OPENING_OK;
	struct tls_peer peer;

	if (!line && !trust_describe(&resolver->trust, &resolver->settings, server, &peer))
		return OPENING_NO_TLS;
	if (!line && (result = line_new(&peer, pool->epoll_fd, &line)) != OPENING_OK)
		return result;
	line->resolver = resolver_hold(resolver);
	line->tunnel.unattended = false;
	line->next = pool->lines;
	pool->lines = line;
	return result;
}

enum opening pool_board(struct pool *pool, const struct boarding *boarding, struct bytes query,
			int *fd)
{
	const uint64_t now = clock_ms();
	const size_t count = tidy(pool, now);
	struct line *line = pool->lines;

	while (line &&
	       (line->resolver != boarding->resolver || line->peer.slot != boarding->server))
		line = line->next;
	if (!line || (has_gone_silent(line, &boarding->resolver->settings, now) &&
		      count != POOL_LINES_MAX)) {
		const enum opening result =
			count == POOL_LINES_MAX
				? OPENING_NO_RESOURCES
				: add_line(pool, boarding->resolver, boarding->server, now);

		if (result != OPENING_OK)
			return result;
		line = pool->lines;
	}
	*fd = line->tunnel.fd;
	/* Loading the library may have taken long enough to pass for silence. */
	return line_board(line, boarding->attempt, boarding->stirred, query, clock_ms())
		       ? OPENING_OK
		       : OPENING_NO_RESOURCES;
}

void pool_leave(struct pool *pool, const struct attempt *attempt)
{
	for (struct line *line = pool->lines; line && !line_leave(line, attempt);)
		line = line->next;
}

size_t pool_to_poll(const struct pool *pool, struct pollfd *entries)
{
	size_t count = 0;

	for (const struct line *line = pool->lines; line; line = line->next)
		entries[count++] = (struct pollfd){ line->tunnel.fd, line->tunnel.interest, 0 };
	return count;
}

void pool_deliver(struct pool *pool, const struct pollfd *entries, uint64_t now)
{
	for (struct line *line = pool->lines; line; line = line->next)
		if (entries++->revents)
			line_advance(line, now);
	tidy(pool, now);
}

uint64_t pool_next_time(const struct pool *pool)
{
	uint64_t soonest = NEVER;

	for (const struct line *line = pool->lines; line; line = line->next)
		if (!line->riders)
			soonest = min_u64(soonest, line->last_used + IDLE_MAX);
	return soonest;
}
