#include "serve/desk.h"

#include <errno.h>

#include "base/hash.h"
#include "base/memory.h"
#include "os/random.h"
#include "serve/counters.h"
#include "serve/heap.h"
#include "serve/reply.h"

enum { SECRET_LIFETIME = 24 * 3600 * MS_PER_SECOND };

struct order {
	struct job job; /* first, so that the two convert */
	struct desk *desk;
	struct client client;
	struct petition petition;
	uint64_t arrived;
	struct share *share; /* NULL unless it is pending */
};

static const struct ruling overloaded = { RCODE_REFUSED, 0, "too many queries are pending" },
			   stopping = { RCODE_SERVFAIL, 0, "the listener is stopping" };

int desk_open(struct desk *desk, struct watch *watch, const struct access *access,
	      unsigned pending_max)
{
	const int error = loop_open(&desk->loop, watch);

	desk->rules = (struct house_rules){ .access = *access };
	desk->pending_max = pending_max;
	desk->secret_expires = clock_ms() + SECRET_LIFETIME;
	if (!random_fill(&desk->rules.secrets, sizeof desk->rules.secrets) ||
	    !random_fill(&desk->seed, sizeof desk->seed))
		return EIO;
	return error;
}

static void renew_secret(struct desk *desk, uint64_t now)
{
	struct cookie_secrets secrets;

	if (now < desk->secret_expires || !random_fill(secrets.current, sizeof secrets.current))
		return;
	memcpy(secrets.previous, desk->rules.secrets.current, sizeof secrets.previous);
	desk->rules.secrets = secrets;
	desk->secret_expires = now + SECRET_LIFETIME;
}

static void discard(struct order *order)
{
	if (order->share) {
		order->desk->pending--;
		order->share->count--;
	}
	job_clear(&order->job);
	memory_free(order);
}

static void announce(struct desk *desk, const struct client *client,
		     const struct petition *petition, const struct ruling *ruling)
{
	if (ruling == &overloaded)
		counters_add(COUNT_OVERLOAD);
	else if (ruling->rcode == RCODE_FORMERR)
		counters_add(COUNT_MALFORMED);
	else if (ruling->rcode != RCODE_NOERROR)
		counters_add(COUNT_REFUSED);
	client->reply(client, petition, reply_with_ruling(petition, ruling, desk->buffer));
}

static void turn_away(struct order *order, const struct ruling *ruling)
{
	announce(order->desk, &order->client, &order->petition, ruling);
	discard(order);
}

static void dismiss(struct job *job)
{
	turn_away((struct order *)job, &stopping);
}

void desk_close(struct desk *desk)
{
	loop_close(&desk->loop, dismiss);
}

static void answer(struct order *order, uint64_t now)
{
	const struct outcome *outcome = &order->job.outcome;
	const enum reason reason = outcome->answers[0]->reason;

	counters_add_verdict(reason_verdict(reason));
	if (!order->share && !reason_fails(reason))
		counters_add(COUNT_HITS);
	order->client.reply(
		&order->client, &order->petition,
		reply_with_outcome(&order->petition, outcome, now, order->desk->buffer));
	discard(order);
}

/* The client's own share, or a free one. Two clients in one would be refused for each other. */
static struct share *share_of(struct desk *desk, const struct client *client)
{
	uint64_t identity = hash_bytes(desk->seed, endpoint_address(&client->address));
	struct share *vacant = desk->shares;

	/* The host's own programs all have one address, so only their sockets tell them apart. */
	if (endpoint_is_loopback(&client->address))
		identity = hash_word(hash_word(identity, endpoint_port(&client->address)),
				     (uintptr_t)client->way);
	for (size_t i = 0; i < COUNT_OF(desk->shares); i++)
		if (desk->shares[i].client == identity)
			return &desk->shares[i];
	while (vacant->count)
		vacant++;
	vacant->client = identity;
	return vacant;
}

/* The oldest query of the greediest client, or else one that has had its chance. May be NULL. */
static struct order *who_gives_way(const struct desk *desk, const struct share *newcomer,
				   uint64_t now)
{
	struct order *order = (struct order *)desk->loop.running.first;
	const struct share *greediest = desk->shares;

	for (size_t i = 1; i < COUNT_OF(desk->shares); i++)
		if (desk->shares[i].count > greediest->count)
			greediest = &desk->shares[i];
	if (greediest->count <= newcomer->count + 1)
		return order && now >= order->arrived + PENDING_PATIENCE ? order : NULL;
	while (order && order->share != greediest)
		order = (struct order *)order->job.next;
	return order;
}

/* NULL without memory. */
static struct order *place_order(struct desk *desk, const struct client *client,
				 const struct petition *petition, struct moment now)
{
	struct order *order = memory_alloc(sizeof *order);

	if (!order || !job_start(&order->job, &desk->loop, &petition->request, now)) {
		memory_free(order);
		return NULL;
	}
	order->desk = desk;
	order->client = *client;
	order->petition = *petition;
	order->arrived = now.ms;
	order->share = NULL;
	return order;
}

/* When the desk is full. Returns whether there is now room for a lookup; if not, it has replied. */
static bool make_room(struct desk *desk, const struct client *client,
		      const struct petition *petition, struct moment now)
{
	struct order *order = place_order(desk, client, petition, now);

	if (order && job_run_from_cache(&order->job, now)) {
		answer(order, now.ms);
		return false;
	}
	if (order)
		discard(order);
	order = who_gives_way(desk, share_of(desk, client), now.ms);
	if (order)
		turn_away(order, &overloaded);
	else
		announce(desk, client, petition, &overloaded);
	return order;
}

static void look_up(struct desk *desk, const struct client *client, const struct petition *petition,
		    struct moment now)
{
	struct order *order;

	if ((desk->pending >= desk->pending_max || heap_is_tight()) &&
	    !make_room(desk, client, petition, now))
		return;
	order = place_order(desk, client, petition, now);
	if (!order) {
		announce(desk, client, petition, &overloaded);
	} else if (job_run(&order->job, now)) {
		answer(order, now.ms);
	} else {
		order->share = share_of(desk, client);
		order->share->count++;
		desk->pending++;
	}
}

/* The codes are needed before a lookup would notice that the files have changed. */
static void follow_settings(struct desk *desk, uint64_t now)
{
	struct resolver *resolver = watch_resolver(desk->loop.watch, now);

	if (resolver) {
		const struct settings *settings = &resolver->settings;

		desk->rules.allow_fragments_code = settings->allow_fragments_code;
		desk->rules.fragment_code = settings->fragments ? settings->fragment_code : 0;
	}
	resolver_release(resolver);
}

bool desk_take(struct desk *desk, const struct client *client, struct bytes message,
	       struct moment now)
{
	struct petition petition;
	enum petition_kind kind;
	struct ruling ruling;

	renew_secret(desk, now.ms);
	follow_settings(desk, now.ms);
	kind = petition_read(&petition, message, &client->address, &desk->rules, now.date, &ruling);
	counters_add(kind == PETITION_IGNORED ? COUNT_IGNORED : COUNT_QUERIES);
	if (kind == PETITION_RULED)
		announce(desk, client, &petition, &ruling);
	else if (kind == PETITION_LOOKUP)
		look_up(desk, client, &petition, now);
	return kind != PETITION_IGNORED;
}

void desk_forget(struct desk *desk, const void *way)
{
	for (struct job *job = desk->loop.running.first, *next; job; job = next) {
		next = job->next;
		if (((struct order *)job)->client.way == way)
			discard((struct order *)job);
	}
}

void desk_run(struct desk *desk)
{
	loop_run(&desk->loop);
	while (desk->loop.ended.first)
		answer((struct order *)desk->loop.ended.first, clock_ms());
}
