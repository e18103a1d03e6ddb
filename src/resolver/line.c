#include "resolver/line.h"

#include <poll.h>
#include <sys/epoll.h>

#include "base/memory.h"

enum { RECORDS_AT_A_TIME = 32 };

struct rider {
	struct rider *next;
	struct attempt *attempt;
	bool *stirred;
	uint16_t id; /* on the line, where no two may be the same (RFC 7766 6.2.1) */
	size_t size;
	uint8_t query[];
};

static bool tell_epoll(struct line *line, int operation)
{
	const short interest = line->tunnel.interest;
	struct epoll_event event = { .events = (interest & POLLIN ? EPOLLIN : 0U) |
					       (interest & POLLOUT ? EPOLLOUT : 0U) };

	if (line->epoll_fd < 0 || (operation == EPOLL_CTL_MOD && interest == line->registered))
		return true;
	if (epoll_ctl(line->epoll_fd, operation, line->tunnel.fd, &event)) {
		memory_note_shortage();
		return false;
	}
	line->registered = interest;
	return true;
}

static enum opening dial(struct line *line)
{
	const enum opening result = tunnel_open(&line->tunnel, &line->peer);

	line->proven = false;
	if (result != OPENING_OK || tell_epoll(line, EPOLL_CTL_ADD))
		return result;
	tunnel_close(&line->tunnel);
	return OPENING_NO_RESOURCES;
}

static void hang_up(struct line *line)
{
	/* Closing is not enough while a forked child still has the socket. */
	if (line->tunnel.fd >= 0)
		tell_epoll(line, EPOLL_CTL_DEL);
	tunnel_close(&line->tunnel);
}

enum opening line_new(const struct tls_peer *peer, int epoll_fd, struct line **result)
{
	struct line *line = memory_alloc(sizeof *line);
	enum opening opening;

	if (!line)
		return OPENING_NO_RESOURCES;
	*line = (struct line){ .peer = *peer, .riders_end = &line->riders, .epoll_fd = epoll_fd };
	opening = dial(line);
	if (opening == OPENING_OK)
		*result = line;
	else
		memory_free(line);
	return opening;
}

void line_free(struct line *line)
{
	hang_up(line);
	memory_free(line);
}

static struct rider *rider_with(const struct line *line, uint16_t id)
{
	struct rider *rider = line->riders;

	while (rider && rider->id != id)
		rider = rider->next;
	return rider;
}

static uint16_t id_of(struct bytes message)
{
	struct reader reader = reader_over(message);

	return reader_u16(&reader);
}

static bool send_for(struct line *line, const struct rider *rider, uint64_t now)
{
	if (!line->silent_since)
		line->silent_since = now;
	return tunnel_send(&line->tunnel, bytes_of(rider->query, rider->size), rider->id);
}

bool line_board(struct line *line, struct attempt *attempt, bool *stirred, struct bytes query,
		uint64_t now)
{
	enum { TRIES = 256 };
	struct rider *rider = memory_alloc(sizeof *rider + query.size);
	int tries = 0;

	if (!rider)
		return false;
	*rider = (struct rider){ NULL, attempt, stirred, id_of(query), query.size };
	memcpy(rider->query, query.data, query.size);
	while (rider_with(line, rider->id) && ++tries < TRIES)
		rider->id++;
	if (tries == TRIES || !send_for(line, rider, now)) {
		memory_free(rider);
		return false;
	}
	*line->riders_end = rider;
	line->riders_end = &rider->next;
	line->last_used = now;
	tell_epoll(line, EPOLL_CTL_MOD);
	return true;
}

bool line_leave(struct line *line, const struct attempt *attempt)
{
	struct rider **link = &line->riders, *rider;

	while (*link && (*link)->attempt != attempt)
		link = &(*link)->next;
	rider = *link;
	if (!rider)
		return false;
	*link = rider->next;
	if (!rider->next)
		line->riders_end = link;
	memory_free(rider);
	return true;
}

/* The rider may be gone afterwards. */
static void tell(const struct rider *rider, enum arrival arrival, struct bytes content,
		 uint64_t now)
{
	*rider->stirred = true;
	attempt_deliver(rider->attempt, arrival, content, now);
}

/* A reply for nobody is for a query that was given up. */
static void hand_out_replies(struct line *line, uint64_t now)
{
	struct bytes reply;

	line->silent_since = 0;
	while (tunnel_take(&line->tunnel, &reply)) {
		const uint16_t id = id_of(reply);
		const struct rider *rider = reply.size >= sizeof id ? rider_with(line, id) : NULL;

		if (!rider)
			continue;
		memcpy((void *)reply.data, rider->query, sizeof id);
		tell(rider, ARRIVAL_MESSAGE, reply, now);
		line->proven |= !rider_with(line, id);
	}
}

static bool redial(struct line *line, uint64_t now)
{
	bool sent = dial(line) == OPENING_OK;

	line->silent_since = 0;
	for (const struct rider *rider = line->riders; rider && sent; rider = rider->next)
		sent = send_for(line, rider, now);
	if (!sent)
		hang_up(line);
	return sent;
}

/*
 * A server may close a connection whenever it likes (RFC 7766 6.2.3). That costs the riders no
 * attempt, as long as each connection gets somebody an answer.
 */
static void end(struct line *line, enum arrival why, uint64_t now)
{
	hang_up(line);
	if (line->riders && line->proven && redial(line, now))
		return;
	while (line->riders) {
		const struct rider rider = *line->riders;

		line_leave(line, rider.attempt);
		tell(&rider, why, bytes_of(NULL, 0), now);
	}
}

void line_advance(struct line *line, uint64_t now)
{
	for (int i = 0; i < RECORDS_AT_A_TIME; i++) {
		const enum arrival arrival = tunnel_advance(&line->tunnel);

		if (arrival == ARRIVAL_NONE || arrival == ARRIVAL_CONNECTED)
			break;
		if (arrival != ARRIVAL_MESSAGE) {
			end(line, arrival, now);
			return;
		}
		hand_out_replies(line, now);
	}
	if (!tell_epoll(line, EPOLL_CTL_MOD))
		end(line, ARRIVAL_CLOSED, now);
}
