/* The TLS connections of one driver: one for each server, shared by all of the driver's queries. */
#ifndef STUBBORN_RESOLVER_POOL_H
#define STUBBORN_RESOLVER_POOL_H

#include <poll.h>

#include "resolver/resolver.h"

/* Beside each server's line, those that have gone silent or belong to earlier settings. */
enum { POOL_LINES_MAX = TLS_IS_BUILT ? 2 * SERVERS_MAX : 0 };

struct pool {
	struct line *lines;
	int epoll_fd; /* an event loop's set, to be kept up to date; otherwise -1 */
	/* It takes idle lines from the resolver, and leaves its own there for the next pool. */
	bool parks;
};

/* Every query must have left. */
void pool_clear(struct pool *pool);

struct boarding {
	struct resolver *resolver;
	unsigned server;
	struct attempt *attempt;
	bool *stirred; /* set whenever something is delivered to the attempt */
};

/* Sends `query` to a TLS server. On success, *fd is the socket that it goes out on. */
MUST_CHECK enum opening pool_board(struct pool *pool, const struct boarding *boarding,
				   struct bytes query, int *fd);
void pool_leave(struct pool *pool, const struct attempt *attempt);

/* Fills at most POOL_LINES_MAX entries, and returns how many. */
size_t pool_to_poll(const struct pool *pool, struct pollfd *entries);

/* Takes those entries, with nothing boarded since. Also closes the lines that are idle or dead. */
void pool_deliver(struct pool *pool, const struct pollfd *entries, uint64_t now);

/* When a line will next have been idle for too long. */
uint64_t pool_next_time(const struct pool *pool);

#endif
