/* An exchange's life, and its dealings with its owner. */
#include "base/memory.h"
#include "exchange/state.h"

/* The others count as out of reach from the start. */
static void choose_servers(struct exchange *exchange, uint64_t now)
{
	const struct settings *settings = exchange->settings;
	const struct question *question = &exchange->question;
	struct reader verbatim = reader_over(question->verbatim);
	/* A DS record is the parent's, and so are its servers. */
	struct name name = question->type == TYPE_DS ? name_parent(question->name) : question->name;
	struct head head;
	unsigned chosen;
	bool routed;

	if (question->verbatim.size && message_read_head(&verbatim, &head) && head.questions)
		name = name_of(&head.name);
	chosen = settings_servers_for(settings, name, &routed);
	if (settings->fallback_servers && question->needs_dnssec && !routed &&
	    (question->by_fallback || upstream_is_stripping(exchange->upstream, now)))
		chosen = settings->fallback_servers;
	for (unsigned i = 0; i < settings->server_count; i++)
		exchange->standing[i].unreachable = !(chosen >> i & 1);
	if (!chosen)
		exchange->trouble = REASON_SETTINGS_FAULTY;
}

struct exchange *exchange_new(struct upstream *upstream, struct network *network,
			      const struct question *question, uint64_t now, uint64_t deadline)
{
	struct exchange *exchange = memory_zeroed(sizeof *exchange);

	if (!exchange)
		return NULL;
	exchange->settings = upstream->settings;
	exchange->upstream = upstream;
	exchange->network = network;
	exchange->question = *question;
	exchange->deadline = deadline;
	exchange->next_send = now;
	exchange->comparing_allowance = COMPARED_BYTES_MAX;
	exchange->shortages = memory_shortages();
	exchange->first_server = upstream_survey(upstream, now, exchange->health);
	choose_servers(exchange, now);
	return exchange;
}

void exchange_free(struct exchange *exchange)
{
	if (!exchange)
		return;
	while (exchange->replies) {
		struct reply *reply = exchange->replies;

		exchange->replies = reply->next;
		memory_free(reply->offer.message);
		memory_free(reply);
	}
	while (exchange->attempts) {
		struct attempt *attempt = exchange->attempts;

		exchange->attempts = attempt->next;
		attempt_close(attempt);
		memory_free(attempt);
	}
	memory_free(exchange);
}

static bool has_reply_in(const struct exchange *exchange, enum reply_state state)
{
	for (const struct reply *reply = exchange->replies; reply; reply = reply->next)
		if (reply->state == state)
			return true;
	return false;
}

static bool is_hopeless(const struct exchange *exchange, uint64_t now)
{
	for (unsigned server = 0; server < exchange->settings->server_count; server++)
		if (now < corroborate_tcp_hope(exchange, server))
			return false;
	return now >= exchange->hold_until && schedule_is_exhausted(exchange) &&
	       !has_reply_in(exchange, REPLY_DEFERRED);
}

enum reason exchange_run(struct exchange *exchange, uint64_t now)
{
	enum reason failure = REASON_TIMEOUT;

	if (now < exchange->deadline) {
		if (!has_reply_in(exchange, REPLY_VALID))
			corroborate_run(exchange, now);
		if (has_reply_in(exchange, REPLY_VALID))
			return REASON_NONE;
		schedule_send(exchange, now);
		if (!is_hopeless(exchange, now))
			return REASON_NONE;
	}
	/* At the deadline, some other server or the chain of trust may still have been awaited. */
	if (exchange->trouble &&
	    (now < exchange->deadline ||
	     (exchange->trouble != REASON_UNREACHABLE && !has_reply_in(exchange, REPLY_VALID))))
		failure = exchange->trouble;
	return reason_is_outage(failure) && is_starved(exchange) ? REASON_NO_RESOURCES : failure;
}

uint8_t exchange_hint(const struct exchange *exchange)
{
	return exchange->hint;
}

uint64_t exchange_next_time(const struct exchange *exchange, uint64_t now)
{
	uint64_t soonest = exchange->deadline;

	for (const struct reply *reply = exchange->replies; reply; reply = reply->next)
		if (reply->state == REPLY_DEFERRED)
			soonest = min_u64(soonest, reply->deferred_until);
	if (has_reply_in(exchange, REPLY_VALID))
		return soonest;
	if (exchange->hold_until > now)
		soonest = min_u64(soonest, exchange->hold_until);
	return min_u64(min_u64(soonest, exchange->next_send), corroborate_next_time(exchange, now));
}

struct offer *exchange_take_offer(struct exchange *exchange)
{
	for (struct reply *reply = exchange->replies; reply; reply = reply->next) {
		/* Without validation to pass the time, a suspect is of no use until it is
		 * confirmed. */
		if (reply->untaken && !(reply->doubts && exchange->question.verbatim.size)) {
			reply->untaken = false;
			return &reply->offer;
		}
	}
	return NULL;
}

bool exchange_vouches_for(const struct offer *offer, bool secure)
{
	/* Signatures say nothing of the subnet that an answer was meant for. */
	const unsigned outweighed = secure ? DOUBT_CASE | DOUBT_NO_COOKIE : 0;

	return !(((const struct reply *)offer)->doubts & ~outweighed);
}

void exchange_reject(struct offer *offer, bool retry, uint64_t now)
{
	struct reply *reply = (struct reply *)offer;
	struct attempt *attempt = reply->attempt;
	struct exchange *exchange = attempt->exchange;

	attempt_note_discard(attempt, DISCARD_BOGUS);
	reply->state = REPLY_CLOSED;
	standing_of(attempt)->sent_bogus = true;
	if (attempt->spent && exchange->rejected_any && (!retry || !exchange->retry_useless))
		return;
	attempt->spent = true;
	exchange->retry_useless = !retry && (!exchange->rejected_any || exchange->retry_useless);
	exchange->rejected_any = true;
	exchange->next_send = now;
	exchange->hold_until =
		max_u64(exchange->hold_until, offer->arrived + exchange->settings->hold_on);
}

static bool is_being_validated(const struct exchange *exchange, unsigned server)
{
	for (const struct reply *reply = exchange->replies; reply; reply = reply->next)
		if (reply->state == REPLY_VALID && reply->attempt->server == server)
			return true;
	return false;
}

/* Until when a server that is listed before `server` is worth waiting for. */
static uint64_t earlier_servers_hope(const struct exchange *exchange, unsigned server)
{
	const uint64_t timeout = seconds_to_ms(exchange->settings->timeout);
	uint64_t hope = 0;

	for (unsigned i = 0; i < server && !exchange->settings->rotate; i++) {
		const struct standing *standing = &exchange->standing[i];
		uint64_t until = standing->first_sent + timeout - exchange->health[i].silence;

		/* Half of the time is left for the rest of the search list. */
		if (standing->first_sent && !standing->unreachable && !exchange->health[i].down &&
		    (!standing->answered || is_being_validated(exchange, i)))
			hope = max_u64(
				hope,
				min_u64(until, (standing->first_sent + exchange->deadline) / 2));
	}
	return hope;
}

bool exchange_defers(struct offer *offer, uint64_t now)
{
	struct reply *reply = (struct reply *)offer;

	reply->deferred_until =
		earlier_servers_hope(reply->attempt->exchange, reply->attempt->server);
	if (now >= reply->deferred_until)
		return false;
	reply->state = REPLY_DEFERRED;
	standing_of(reply->attempt)->deferred = true;
	return true;
}

/* A plainer query has worked, and no fuller one has. */
static void learn_what_works(const struct attempt *winner, uint64_t arrived, uint64_t now)
{
	const struct exchange *exchange = winner->exchange;
	bool fuller_failed = false;

	for (const struct attempt *other = exchange->attempts; other; other = other->next) {
		if (other->server != winner->server ||
		    (other->query.has_options <= winner->query.has_options &&
		     other->query.has_edns <= winner->query.has_edns))
			continue;
		if (other->offers)
			return;
		fuller_failed = true;
	}
	/* If the plain query was slow too, it was the name that took the time. */
	if (fuller_failed && (standing_of(winner)->lacks[QUIRK_REJECTS_OPTIONS] ||
			      standing_of(winner)->lacks[QUIRK_REJECTS_EDNS] ||
			      arrived - winner->sent <= exchange->health[winner->server].patience))
		upstream_learn_quirk(
			exchange->upstream, winner->server, exchange->question.local,
			winner->query.has_edns ? QUIRK_REJECTS_OPTIONS : QUIRK_REJECTS_EDNS, now);
}

void exchange_accept(struct offer *offer, uint64_t now)
{
	const struct reply *reply = (const struct reply *)offer;
	const struct exchange *exchange = reply->attempt->exchange;

	learn_what_works(reply->attempt, offer->arrived, now);
	for (unsigned i = 0; i < exchange->settings->server_count; i++) {
		const struct standing *standing = &exchange->standing[i];

		if (i != reply->attempt->server && standing->first_sent && !standing->answered &&
		    !standing->doubts_seen && standing->first_sent <= reply->attempt->sent)
			upstream_overtaken(exchange->upstream, i, standing->first_sent, now);
	}
}
