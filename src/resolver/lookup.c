#include "resolver/lookup.h"

#include "base/memory.h"
#include "dnssec/chain.h"
#include "dnssec/policy.h"
#include "resolver/leg.h"

enum { FAMILY_GRACE = 1500 }; /* ms that one family's addresses wait for the other's */

struct lookup {
	struct errand errand;
	struct request request;
	struct search search;
	struct name_buf name;
	struct leg legs[REQUEST_TYPES_MAX];
	unsigned leg_count;
	uint64_t grace_ends, patience_ends;
	struct outcome best;
	bool started;
	bool guarding; /* the name as given is being tried against an unsigned match */
};

void outcome_clear(struct outcome *outcome)
{
	for (size_t i = 0; i < REQUEST_TYPES_MAX; i++) {
		answer_release(outcome->answers[i]);
		answer_release(outcome->refused[i]);
		outcome->answers[i] = outcome->refused[i] = NULL;
	}
}

static int weight_of(const struct answer *answer)
{
	if (answer_has_data(answer))
		return 5;
	if (reason_fails(answer->reason))
		return reason_verdict(answer->reason) == VERDICT_BOGUS ? 4 : 3;
	if (answer->rcode == RCODE_NXDOMAIN)
		return 0;
	return answer->records.count ? 2 : 1;
}

static const struct answer *weightier(const struct answer *first, const struct answer *second)
{
	return second && weight_of(second) > weight_of(first) ? second : first;
}

const struct answer *outcome_main(const struct outcome *outcome)
{
	return weightier(outcome->answers[0], outcome->answers[1]);
}

static struct subnet subnet_to_send(const struct settings *settings, const struct subnet *own)
{
	/* RFC 7871 7.1.2: a caller's /0 is always passed on, and never replaced. */
	if (settings->subnet_mode == SUBNET_MODE_FORWARD || (own->family && !own->prefix))
		return *own;
	return settings->subnet_mode == SUBNET_MODE_FIXED ? settings->subnet : (struct subnet){ 0 };
}

struct lookup *lookup_new(struct resolver *resolver, struct network *network,
			  const struct request *request, struct moment now)
{
	struct lookup *lookup = memory_zeroed(sizeof *lookup);

	if (!lookup)
		return NULL;
	errand_init(&lookup->errand, resolver, network, now);
	lookup->errand.serves_stale = resolver->settings.serve_stale && !request->refuses_stale &&
				      !request->checking_disabled;
	lookup->request = *request;
	lookup->request.subnet = subnet_to_send(&resolver->settings, &request->subnet);
	lookup->leg_count = request->types[1] && !resolver->settings.no_aaaa ? 2 : 1;
	search_init(&lookup->search, &resolver->settings, name_of(&lookup->request.name),
		    request->search);
	return lookup;
}

void lookup_free(struct lookup *lookup)
{
	if (!lookup)
		return;
	for (size_t i = 0; i < REQUEST_TYPES_MAX; i++)
		leg_clear(&lookup->legs[i]);
	outcome_clear(&lookup->best);
	errand_clear(&lookup->errand);
	memory_free(lookup);
}

static void start_name(struct lookup *lookup)
{
	struct errand *errand = &lookup->errand;
	struct flight_key key = { .name = name_of(&lookup->name),
				  .subnet = lookup->request.subnet,
				  .checking_disabled = lookup->request.checking_disabled };

	for (size_t i = 0; i < lookup->leg_count; i++) {
		key.type = lookup->request.types[i];
		leg_clear(&lookup->legs[i]);
		leg_start(&lookup->legs[i], errand, &key, !lookup->started);
	}
	lookup->started = true;
	lookup->grace_ends = lookup->patience_ends = NEVER;
	/* A search domain that is never answered must leave the name as given some time. */
	if (lookup->search.on_domain && !lookup->search.tried_as_given &&
	    search_has_more(&lookup->search))
		lookup->patience_ends = errand->deadline - (errand->deadline - errand->started) / 4;
}

static bool start_next_name(struct lookup *lookup)
{
	if (!search_next(&lookup->search, &lookup->name))
		return false;
	if (lookup->errand.validator.ignores_dates)
		errand_start_over(&lookup->errand, false);
	start_name(lookup);
	return true;
}

/*
 * Whether the search may go on after a failure. For a signed name it may not, or a forger could
 * steer the lookup to an unsigned one by making the server seem to fail. Where the name is itself
 * unsigned, a forged denial would do as well. REASON_NONE while that is being found out.
 */
static enum reason protection_of_name(struct lookup *lookup, bool may_ask)
{
	const struct validator *validator = &lookup->errand.validator;
	struct name name = name_of(&lookup->name);
	const uint16_t type = lookup->request.types[0];
	struct finding policy = policy_for(validator->settings, validator->date, name, type);

	if (lookup->request.checking_disabled)
		return REASON_DNSSEC_OFF;
	if (policy.reason)
		return policy.reason;
	if (type == TYPE_DS)
		name = name_parent(name);
	return (may_ask ? chain_walk : chain_nearest)(validator, name, policy.zone).reason;
}

static bool time_is_up(struct lookup *lookup)
{
	const uint64_t now = lookup->errand.now;

	if (lookup->grace_ends != NEVER)
		return now >= lookup->grace_ends;
	return now >= lookup->patience_ends && reason_is_insecure(protection_of_name(lookup, true));
}

/* Returns whether every leg has ended. */
static bool advance_legs(struct lookup *lookup)
{
	bool ended = true;

	for (size_t i = 0; i < lookup->leg_count; i++) {
		struct leg *leg = &lookup->legs[i];

		leg_advance(leg);
		if (!leg->task && answer_has_data(leg->answer) && lookup->grace_ends == NEVER)
			lookup->grace_ends = lookup->errand.now + FAMILY_GRACE;
	}
	for (size_t i = 0; i < lookup->leg_count; i++) {
		struct leg *leg = &lookup->legs[i];

		if (leg->task && lookup->grace_ends != NEVER)
			leg->task->hurried = true;
		if (leg->task && time_is_up(lookup))
			leg_give_up(leg);
		ended &= !leg->task;
	}
	return ended;
}

static void keep_as_best(struct lookup *lookup, bool rejected)
{
	lookup->best.rejected = rejected;
	lookup->best.no_caching = !lookup->search.settings->cache_size;
	outcome_clear(&lookup->best);
	name_store(&lookup->best.name, name_of(&lookup->name));
	for (size_t i = 0; i < lookup->leg_count; i++) {
		const struct leg *leg = &lookup->legs[i];

		lookup->best.answers[i] =
			lookup->errand.validator.ignores_dates && reason_passes(leg->answer->reason)
				? answer_relabelled(leg->answer, REASON_CLOCK_EXEMPT)
				: answer_hold(leg->answer);
		lookup->best.refused[i] = leg->refused ? answer_hold(leg->refused) : NULL;
	}
}

/* Whether the failure shows that the usual servers, and not a route's, cannot carry DNSSEC. */
static bool calls_for_fallback(const struct lookup *lookup, const struct answer *failure)
{
	const struct validator *validator = &lookup->errand.validator;
	const bool strips = failure->reason == REASON_UPSTREAM_STRIPS;
	bool routed;

	if (!strips &&
	    (failure->reason != REASON_SERVER_REJECTS_FORMAT ||
	     policy_for(validator->settings, validator->date, failure->name, failure->type).reason))
		return false;
	settings_servers_for(validator->settings, strips ? failure->zone : failure->name, &routed);
	return !routed;
}

/* Tries the same name another way, if the settings provide one for this failure. */
static bool start_over(struct lookup *lookup, const struct answer *answer)
{
	const enum reason failure = answer->reason;
	struct errand *errand = &lookup->errand;
	const struct settings *settings = lookup->search.settings;
	bool ignores_dates = errand->validator.ignores_dates;

	if ((failure == REASON_EXPIRED || failure == REASON_NOT_YET_VALID) && !ignores_dates &&
	    policy_is_clock_exempt(settings, name_of(&lookup->name))) {
		ignores_dates = true;
	} else if (settings->fallback_servers && !errand->uses_fallback &&
		   calls_for_fallback(lookup, answer)) {
		errand->uses_fallback = true;
		upstream_note_stripping(&errand->resolver->upstream, errand->now);
	} else {
		return false;
	}
	errand_start_over(errand, ignores_dates);
	start_name(lookup);
	return true;
}

/* Whether the name as given must get its chance against the match that has just been kept. */
static bool needs_guard(const struct lookup *lookup)
{
	const struct search *search = &lookup->search;

	return search->settings->search_guard && search->name.labels > 1 &&
	       lookup->name.labels > search->name.labels &&
	       reason_is_insecure(outcome_main(&lookup->best)->reason);
}

/* False for what ends the search: records, bogus data, or trouble that other names would meet. */
static bool as_miss(const struct lookup *lookup, const struct answer *answer, enum miss *miss)
{
	switch (answer->reason) {
	case REASON_SERVER_FAILURE:
		*miss = MISS_SERVER_FAILURE;
		return true;
	case REASON_SERVER_REFUSED:
	case REASON_SERVER_REJECTS_FORMAT:
	case REASON_SERVER_LAME:
	case REASON_TIMEOUT:
		*miss = MISS_OTHER_ERROR;
		return lookup->errand.now < lookup->errand.deadline;
	default:
		*miss = answer->rcode == RCODE_NXDOMAIN ? MISS_NO_NAME : MISS_NO_DATA;
		return !reason_fails(answer->reason) &&
		       (*miss == MISS_NO_NAME || !answer->records.count);
	}
}

enum turn { TURN_WAIT, TURN_NEXT_NAME, TURN_END };

/* The name as given wins if it securely exists, and also if that could not be ruled out. */
static enum turn end_guard(struct lookup *lookup, const struct answer *answer)
{
	bool wins = answer->rcode != RCODE_NXDOMAIN || answer->records.count;

	/* A signed alias exists securely, wherever it leads. */
	if (wins && answer->reason != REASON_VALIDATED) {
		enum reason protection = protection_of_name(lookup, true);

		if (!protection)
			return TURN_WAIT;
		wins = !reason_is_insecure(protection);
	}
	if (wins)
		keep_as_best(lookup, false);
	return TURN_END;
}

static enum turn take_turn(struct lookup *lookup)
{
	const struct answer *answer, *refused;
	bool missed, rejected;
	enum miss miss;

	if (!advance_legs(lookup))
		return TURN_WAIT;
	answer = weightier(lookup->legs[0].answer, lookup->legs[1].answer);
	/* `dnssec report` must not report what enforcing would have mended. */
	refused = lookup->legs[answer != lookup->legs[0].answer].refused;
	if (start_over(lookup, refused ? refused : answer))
		return TURN_NEXT_NAME;
	if (lookup->guarding)
		return end_guard(lookup, answer);
	missed = as_miss(lookup, answer, &miss);
	rejected = answer->reason == REASON_SERVER_REJECTS_FORMAT;
	if (missed && reason_fails(answer->reason)) {
		/* If either way ends in this failure, the difference is worth no query. */
		enum reason protection =
			protection_of_name(lookup, !search_would_end_with(&lookup->search, miss));

		if (!protection)
			return TURN_WAIT;
		missed = reason_is_insecure(protection);
	}
	if (!missed || search_missed(&lookup->search, miss))
		keep_as_best(lookup, rejected && missed);
	lookup->guarding = !missed && needs_guard(lookup);
	if (lookup->guarding)
		search_return_to_given(&lookup->search);
	return (missed || lookup->guarding) && start_next_name(lookup) ? TURN_NEXT_NAME : TURN_END;
}

bool lookup_run(struct lookup *lookup, struct moment now, struct outcome *outcome)
{
	errand_set_time(&lookup->errand, now);
	if (!lookup->started)
		start_next_name(lookup);
	for (;;) {
		const unsigned before = lookup->errand.events;
		enum turn turn;

		errand_step(&lookup->errand);
		turn = take_turn(lookup);
		if (turn == TURN_END)
			break;
		if (turn == TURN_WAIT && lookup->errand.events == before)
			return false;
	}
	*outcome = lookup->best;
	memset(&lookup->best, 0, sizeof lookup->best);
	return true;
}

bool lookup_wants_refresh(const struct lookup *lookup, struct request *request)
{
	if (!lookup->errand.lost_patience)
		return false;
	*request = lookup->request;
	request->refuses_stale = true;
	return true;
}

uint64_t lookup_next_time(const struct lookup *lookup)
{
	uint64_t soonest = min_u64(errand_next_time(&lookup->errand), lookup->grace_ends);

	for (size_t i = 0; i < lookup->leg_count; i++)
		soonest = min_u64(soonest, leg_next_time(&lookup->legs[i]));
	return lookup->patience_ends > lookup->errand.now ? min_u64(soonest, lookup->patience_ends)
							  : soonest;
}

bool lookup_expects_signatures(const struct lookup *lookup)
{
	return lookup->errand.expects_signatures;
}
