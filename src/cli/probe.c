#include "cli/probe.h"

#include <poll.h>

#include "base/memory.h"
#include "exchange/judge.h"
#include "os/clock.h"
#include "os/random.h"

enum { TRIES = 2, PATIENCE = 1500 };

struct probe {
	const struct settings *settings;
	const union endpoint *server;
	struct question question;
	struct server_manners manners;
	enum transport transport;
};

static struct judgement await_reply(struct channel *channel, const struct query *query,
				    bool *hopeless)
{
	const uint64_t deadline = clock_ms() + PATIENCE;
	struct judgement judgement = { .junk = DISCARD_TOO_SHORT };

	for (uint64_t now; judgement.junk && !*hopeless && (now = clock_ms()) < deadline;) {
		struct pollfd entry = { channel->fd, channel_interest(channel), 0 };
		enum arrival arrival = ARRIVAL_NONE;
		struct bytes content;

		if (poll(&entry, 1, (int)(deadline - now)) > 0)
			arrival = channel_receive(channel, entry.revents, &content);
		if (arrival == ARRIVAL_MESSAGE)
			judgement = judge_reply(query, content);
		*hopeless = arrival == ARRIVAL_CLOSED ||
			    (arrival == ARRIVAL_ICMP && judge_icmp_is_trusted(query, content));
	}
	return judgement;
}

/* Junk if no reply came. The caller frees the message. */
static struct judgement ask(const struct probe *probe)
{
	struct judgement judgement = { .junk = DISCARD_TOO_SHORT };
	bool hopeless = false;

	for (int i = 0; i < TRIES && judgement.junk && !hopeless; i++) {
		struct query_entropy entropy;
		struct channel channel;
		struct query query;

		if (!random_fill(&entropy, sizeof entropy))
			break;
		/* Both cases, always, so that a server which folds them cannot pass by luck. */
		memset(entropy.letter_case, 0xaa, sizeof entropy.letter_case);
		if (!query_build(&query, &probe->question, probe->settings, &probe->manners,
				 &entropy) ||
		    channel_open(&channel, probe->server, probe->transport, query.wire) !=
			    OPENING_OK)
			break;
		judgement = await_reply(&channel, &query, &hopeless);
		channel_close(&channel);
	}
	return judgement;
}

static bool is_answer(const struct judgement *reply)
{
	return reply->message &&
	       (reply->message->rcode == RCODE_NOERROR || reply->message->rcode == RCODE_NXDOMAIN);
}

static bool has_signature(const struct judgement *reply, struct name zone)
{
	return reply->message &&
	       records_find(reply->message->section[SECTION_ANSWER], zone, TYPE_RRSIG);
}

/* Returns whether it answered, and learns what the reply shows. */
static bool try(struct probe *probe, struct abilities *can)
{
	const struct judgement reply = ask(probe);
	const bool answered = is_answer(&reply) || (!reply.junk && reply.doubts & DOUBT_TRUNCATED);
	struct bytes unused;

	can->answers |= !reply.junk;
	can->recurses |= answered;
	can->signatures |= has_signature(&reply, probe->question.name);
	if (reply.message) {
		can->edns |= answered && reply.message->edns.present;
		can->fragments |= option_find(&reply.message->edns, probe->settings->fragment_code,
					      &unused) != 0;
	}
	if (reply.cookie.size) {
		can->cookies = true;
		probe->manners.cookie = reply.cookie;
	}
	memory_free(reply.message);
	return answered;
}

static bool keeps_case(struct probe probe)
{
	static const struct name lettered = { (const uint8_t *)"\4arpa", 6, 1 };
	struct judgement reply;

	probe.question.name = lettered;
	probe.question.type = TYPE_SOA;
	reply = ask(&probe);
	memory_free(reply.message);
	return !(reply.doubts & DOUBT_CASE);
}

struct abilities probe_server(const struct settings *settings, const union endpoint *server,
			      struct name zone)
{
	struct settings all_on = *settings;
	struct probe probe = { &all_on,
			       server,
			       { .name = zone, .type = TYPE_DNSKEY, .with_dnssec = true },
			       .manners.cookie.size = CLIENT_COOKIE_SIZE };
	struct abilities can = { 0 };

	all_on.cookies = all_on.fragments = all_on.random_case = true;
	if (!random_fill(probe.manners.cookie.bytes, CLIENT_COOKIE_SIZE))
		return can;
	can.options = try(&probe, &can);
	/* Only a query with the server's own cookie can show fragments, or get past BADCOOKIE. */
	if (can.cookies)
		can.options |= try(&probe, &can);
	probe.manners.has[QUIRK_REJECTS_OPTIONS] = !can.options;
	if (!can.recurses && !try(&probe, &can)) {
		probe.manners.has[QUIRK_REJECTS_EDNS] = true;
		try(&probe, &can);
	}
	if (can.answers)
		can.keeps_case = keeps_case(probe);
	probe.transport = TRANSPORT_TCP;
	can.tcp = try(&probe, &can);
	return can;
}
