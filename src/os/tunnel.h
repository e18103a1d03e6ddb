/* One non-blocking TLS connection that carries any number of messages each way (RFC 7858). */
#ifndef STUBBORN_OS_TUNNEL_H
#define STUBBORN_OS_TUNNEL_H

#include <sys/types.h>

#include "os/channel.h"
#include "os/framing.h"
#include "os/tls.h"

/* What a tunnel leads to. It must outlive the tunnel. */
struct tls_peer {
	const struct tls_backend *backend;
	struct tls_trust *trust;
	unsigned slot;
	const union endpoint *address;
	const char *name;
};

struct tunnel {
	int fd; /* -1 once closed */
	const struct tls_backend *backend;
	struct tls_session *session;
	bool ready;     /* the server has proved who it is; until then nothing is sent */
	bool broken;    /* as a write has found, and tunnel_advance will report */
	short interest; /* the events to poll for */
	struct frames input, output;
	/* Whose it is. */
	bool unattended; /* between calls, when the host may close and reuse any descriptor */
	pid_t process;
	unsigned generation;
	uint64_t inode;
};

MUST_CHECK enum opening tunnel_open(struct tunnel *tunnel, const struct tls_peer *peer);

/* Safe in the child of a fork, and after the host has closed the descriptor. Keeps errno. */
void tunnel_close(struct tunnel *tunnel);

/* False in either of those cases, in which the tunnel is good only for closing. */
bool tunnel_is_ours(const struct tunnel *tunnel);

/* Sends `message` under another ID when it can. False without memory, or if too much waits. */
MUST_CHECK bool tunnel_send(struct tunnel *tunnel, struct bytes message, uint16_t id);

/*
 * Does a bounded amount of work. ARRIVAL_CONNECTED comes once, and ARRIVAL_MESSAGE says only that
 * something was read. After ARRIVAL_CLOSED or a fault of TLS, close it.
 */
MUST_CHECK enum arrival tunnel_advance(struct tunnel *tunnel);

/* The next whole message, which the caller may change. It lasts until the tunnel advances. */
MUST_CHECK bool tunnel_take(struct tunnel *tunnel, struct bytes *message);

#endif
