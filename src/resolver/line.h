/* One TLS connection with the queries that ride on it. It belongs to one thread at a time. */
#ifndef STUBBORN_RESOLVER_LINE_H
#define STUBBORN_RESOLVER_LINE_H

#include "exchange/network.h"
#include "os/tunnel.h"

struct line {
	struct line *next;
	struct resolver *resolver; /* held while the line is in a pool */
	struct tls_peer peer;
	struct tunnel tunnel;
	struct rider *riders, **riders_end;
	int epoll_fd; /* an event loop's set, to be kept up to date; otherwise -1 */
	short registered;
	uint64_t last_used;
	uint64_t silent_since; /* the first query since anything was read; 0 if there is none */
	bool proven;           /* this connection has answered a query */
};

/* On success, *result is for line_free. */
MUST_CHECK enum opening line_new(const struct tls_peer *peer, int epoll_fd, struct line **result);

/* Its riders must have left. */
void line_free(struct line *line);

/*
 * Sends `query`. Until line_leave, whatever arrives for it goes to attempt_deliver and sets
 * *stirred. False without memory.
 */
MUST_CHECK bool line_board(struct line *line, struct attempt *attempt, bool *stirred,
			   struct bytes query, uint64_t now);

/* Returns whether the attempt was on this line. */
bool line_leave(struct line *line, const struct attempt *attempt);

/* When its socket is ready. Afterwards its tunnel may be closed, and then it has no riders. */
void line_advance(struct line *line, uint64_t now);

#endif
