/* Takes clients' messages, runs their lookups, and sends the replies back the way they came. */
#ifndef STUBBORN_SERVE_DESK_H
#define STUBBORN_SERVE_DESK_H

#include "resolver/loop.h"
#include "serve/petition.h"

struct client {
	union endpoint address;
	/* Called once for each message that desk_take accepts, unless desk_forget comes first. */
	void (*reply)(const struct client *client, const struct petition *petition,
		      struct bytes message);
	void *way; /* its socket or connection */
	/* Which of the host's addresses it asked, on a socket that has several. */
	union {
		struct in_pktinfo v4;
		struct in6_pktinfo v6;
	} asked;
};

/* One client's pending queries. Free while it has none. */
struct share {
	uint64_t client;
	unsigned count;
};

struct desk {
	struct loop loop;
	struct house_rules rules;
	uint64_t secret_expires, seed;
	unsigned pending, pending_max;
	struct share shares[PENDING_MAX + 1]; /* so that one is always free */
	uint8_t buffer[MESSAGE_MAX];
};

/* Returns 0 or an errno value. The desk needs desk_close either way. */
MUST_CHECK int desk_open(struct desk *desk, struct watch *watch, const struct access *access,
			 unsigned pending_max);

/* Fails the pending queries, so that their clients need not wait. */
void desk_close(struct desk *desk);

/* Whether a reply will come, or has. Neither this nor `reply` may be called from `reply`. */
bool desk_take(struct desk *desk, const struct client *client, struct bytes message,
	       struct moment now);

/* Cancels the queries that came this way. */
void desk_forget(struct desk *desk, const void *way);

/* Call it when the loop's descriptor is readable or its time has come. */
void desk_run(struct desk *desk);

#endif
