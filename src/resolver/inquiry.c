#include "resolver/inquiry.h"

#include "base/memory.h"
#include "dnssec/policy.h"
#include "dnssec/validation.h"
#include "exchange/exchange.h"
#include "resolver/guess.h"
#include "resolver/task.h"
#include "wire/option.h"

enum { PROBE_PATIENCE = 1000 }; /* ms that a refusal waits to learn whose fault it is */

/* Offers are validated side by side: a forgery that waits for keys must not hold up the truth. */
struct trial {
	struct trial *next;
	struct offer *offer;
	struct validation *validation;
	const struct answer *answer;
	unsigned events_seen;
	bool tried, rejected;
};

struct inquiry {
	struct errand *errand;
	struct exchange *exchange;
	struct name name;
	uint16_t type;
	uint8_t prefix;
	bool for_caller, checking_disabled;
	struct trial *trials;
	const struct trial *worst; /* the rejection to report */
	const struct task *probe;  /* of the root, after an unsigned reply */
	uint64_t probe_ends;       /* 0 until only the probe is awaited */
};

struct inquiry *inquiry_new(struct errand *errand, const struct question *question, bool for_caller,
			    bool checking_disabled)
{
	struct inquiry *inquiry = memory_alloc(sizeof *inquiry);

	if (!inquiry)
		return NULL;
	*inquiry = (struct inquiry){
		.errand = errand,
		.exchange = exchange_new(&errand->resolver->upstream, errand->network, question,
					 errand->now, errand->deadline),
		.name = question->name,
		.type = question->type,
		.prefix = question->subnet.prefix,
		.for_caller = for_caller,
		.checking_disabled = checking_disabled,
	};
	if (inquiry->exchange)
		return inquiry;
	memory_free(inquiry);
	return NULL;
}

void inquiry_free(struct inquiry *inquiry)
{
	if (!inquiry)
		return;
	while (inquiry->trials) {
		struct trial *trial = inquiry->trials;

		inquiry->trials = trial->next;
		validation_free(trial->validation);
		answer_release(trial->answer);
		memory_free(trial);
	}
	exchange_free(inquiry->exchange);
	memory_free(inquiry);
}

/* If the option had to be left out, nothing says that the answer suits other subnets. */
static uint8_t scope_of(const struct inquiry *inquiry, const struct offer *offer)
{
	return offer->carried_subnet ? offer->scope : inquiry->prefix;
}

static struct unchecked unchecked_of(const struct inquiry *inquiry, const struct offer *offer)
{
	return unchecked_new(offer->message, inquiry->errand->resolver->settings.unvalidated_ttl,
			     scope_of(inquiry, offer), offer->arrived);
}

static bool admit_offers(struct inquiry *inquiry)
{
	struct trial **end = &inquiry->trials;

	while (*end)
		end = &(*end)->next;
	for (struct offer *offer; (offer = exchange_take_offer(inquiry->exchange));
	     end = &(*end)->next) {
		struct trial *trial = *end = memory_zeroed(sizeof *trial);

		if (!trial)
			return false;
		trial->offer = offer;
		if (inquiry->checking_disabled) {
			trial->answer = unchecked_of(inquiry, offer).as_answer;
			continue;
		}
		trial->validation =
			validation_new(offer->message, offer->arrived, scope_of(inquiry, offer));
		if (!trial->validation)
			return false;
		if (inquiry->for_caller && exchange_vouches_for(offer, false))
			guess_alias_chains(inquiry->errand, offer->message);
	}
	return true;
}

static void validate(struct inquiry *inquiry, struct trial *trial)
{
	struct errand *errand = inquiry->errand;

	if (trial->answer || (trial->tried && trial->events_seen == errand->events))
		return;
	trial->answer = validation_run(trial->validation, &errand->validator);
	trial->tried = true;
	trial->events_seen = errand->events;
}

/* Another server might know better: nothing proves that the name is absent from its view. */
static bool is_weak_denial(const struct inquiry *inquiry, const struct answer *answer)
{
	if (answer->records.count || inquiry->type == TYPE_DS || inquiry->type == TYPE_DNSKEY)
		return false;
	return answer->reason != REASON_VALIDATED ||
	       (!answer->zone.labels && inquiry->errand->resolver->settings.private_names);
}

static bool another_reply_may_help(const struct inquiry *inquiry, const struct trial *trial)
{
	const enum reason reason = trial->answer->reason;

	return (reason_verdict(reason) == VERDICT_BOGUS || reason == REASON_TOO_MANY_ALIASES ||
		reason == REASON_ALIAS_TOO_LONG) &&
	       !validation_inherited_failure(trial->validation) &&
	       !budget_is_spent(&inquiry->errand->budget);
}

static bool is_bogus(const struct trial *trial)
{
	return trial && reason_verdict(trial->answer->reason) == VERDICT_BOGUS;
}

/*
 * A cached chain hides that the servers have stopped carrying signatures, as when the host has
 * moved to another network. Only the root's keys, asked for anew, tell that from a broken zone.
 */
static bool calls_for_probe(const struct inquiry *inquiry, const struct trial *trial)
{
	const struct validator *validator = &inquiry->errand->validator;
	const enum reason reason = trial->answer->reason;
	bool routed;

	settings_servers_for(validator->settings, inquiry->name, &routed);
	return (reason == REASON_SIGNATURE_MISSING || reason == REASON_PROOF_MISSING ||
		reason == REASON_KEYS_MISSING || reason == REASON_ALIAS_FOR_DS) &&
	       !routed && !validation_inherited_failure(trial->validation) &&
	       (inquiry->name.labels || inquiry->type != TYPE_DNSKEY) &&
	       !policy_for(validator->settings, validator->date, NAME_ROOT, TYPE_DNSKEY).reason;
}

static bool awaits_probe(struct inquiry *inquiry)
{
	const struct errand *errand = inquiry->errand;

	if (!inquiry->probe || inquiry->probe->answer)
		return false;
	if (!inquiry->probe_ends)
		inquiry->probe_ends = min_u64(errand->now + PROBE_PATIENCE, errand->deadline);
	return errand->now < inquiry->probe_ends;
}

static const struct answer *failure_of(const struct inquiry *inquiry, enum reason reason)
{
	const struct answer *root = inquiry->probe ? inquiry->probe->answer : NULL;

	if (root && root->reason == REASON_UPSTREAM_STRIPS)
		reason = root->reason;
	else if (inquiry->worst)
		return answer_hold(inquiry->worst->answer);
	return answer_failure(inquiry->name, inquiry->type, reason, NAME_ROOT);
}

static bool wins(struct inquiry *inquiry, struct trial *trial, bool hurried)
{
	const struct answer *answer = trial->answer;
	const uint64_t now = inquiry->errand->now;

	if (!answer || trial->rejected ||
	    !exchange_vouches_for(trial->offer, answer->reason == REASON_VALIDATED))
		return false;
	if (!reason_fails(answer->reason) || !trial->validation)
		return hurried || !is_weak_denial(inquiry, answer) ||
		       !exchange_defers(trial->offer, now);
	trial->rejected = true;
	inquiry->errand->saw_bogus |= is_bogus(trial);
	if (!inquiry->worst || (is_bogus(trial) && !is_bogus(inquiry->worst)))
		inquiry->worst = trial;
	if (calls_for_probe(inquiry, trial))
		inquiry->probe = errand_probe_root(inquiry->errand);
	exchange_reject(trial->offer, another_reply_may_help(inquiry, trial), now);
	return false;
}

/* Data comes before denials, so that a deferred denial loses to what it waited for. */
static struct trial *find_winner(struct inquiry *inquiry, bool hurried)
{
	for (struct trial *trial = inquiry->trials; trial; trial = trial->next) {
		validate(inquiry, trial);
		if (trial->answer && trial->answer->records.count && wins(inquiry, trial, hurried))
			return trial;
	}
	for (struct trial *trial = inquiry->trials; trial; trial = trial->next)
		if (wins(inquiry, trial, hurried))
			return trial;
	return NULL;
}

static bool conclude(struct inquiry *inquiry, const struct trial *winner,
		     struct inquiry_result *result)
{
	exchange_accept(winner->offer, inquiry->errand->now);
	result->answer = answer_hinted(answer_hold(winner->answer),
				       option_find_hint(&winner->offer->message->edns));
	result->carried_subnet = winner->offer->carried_subnet;
	result->had_random_case = winner->offer->had_random_case;
	if (inquiry->checking_disabled)
		result->unchecked.as_answer = answer_hold(winner->answer);
	return true;
}

/* The refused data, for callers who set CD. `dnssec report` wants it whatever the failure was. */
static struct unchecked leftover(const struct inquiry *inquiry)
{
	const struct errand *errand = inquiry->errand;
	const struct settings *settings = &errand->resolver->settings;

	if (settings->dnssec != DNSSEC_REPORT)
		return is_bogus(inquiry->worst) ? unchecked_of(inquiry, inquiry->worst->offer)
						: (struct unchecked){ NULL };
	for (const struct trial *trial = inquiry->trials; trial; trial = trial->next)
		if (exchange_vouches_for(trial->offer, false))
			return unchecked_new(trial->offer->message, settings->unvalidated_ttl,
					     scope_of(inquiry, trial->offer), errand->now);
	return (struct unchecked){ NULL };
}

bool inquiry_step(struct inquiry *inquiry, bool hurried, struct inquiry_result *result)
{
	const struct trial *winner;
	enum reason failure = REASON_NO_RESOURCES;

	*result = (struct inquiry_result){ 0 };
	if (admit_offers(inquiry)) {
		if ((winner = find_winner(inquiry, hurried)))
			return conclude(inquiry, winner, result);
		failure = exchange_run(inquiry->exchange, inquiry->errand->now);
		/* Running may have corroborated a suspect. */
		if ((winner = find_winner(inquiry, hurried)))
			return conclude(inquiry, winner, result);
		if (!failure || awaits_probe(inquiry))
			return false;
	}
	result->answer =
		answer_hinted(failure_of(inquiry, failure), exchange_hint(inquiry->exchange));
	result->unchecked = leftover(inquiry);
	return true;
}

uint64_t inquiry_next_time(const struct inquiry *inquiry)
{
	const uint64_t now = inquiry->errand->now;

	return min_u64(exchange_next_time(inquiry->exchange, now),
		       inquiry->probe_ends > now ? inquiry->probe_ends : NEVER);
}
