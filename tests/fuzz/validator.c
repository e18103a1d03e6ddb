/*
 * Two lookups through a forger who gets every envelope right, so that only DNSSEC stands in the
 * way. The input names the questions, and then lists moves, each for the responses to one question.
 */
#include "forger.h"

enum { QUESTIONS = 2, RULES_MAX = 24 };

static struct rule {
	struct name name;
	uint16_t type;
	struct bytes moves;
} rules[RULES_MAX];
static size_t rule_count;

static void follow_rules(struct response *response)
{
	const struct head *asked = &response->query->head;

	for (const struct rule *rule = rules; rule < rules + rule_count; rule++) {
		struct reader moves = reader_over(rule->moves);

		if (rule->type == asked->type && name_equal(rule->name, name_of(&asked->name)))
			forger_alter_records(response, &moves);
	}
}

/* Most questions are never asked, so a rule picks the caller's own or a link of its chain. */
static struct rule read_rule(struct reader *script, const struct request *requests)
{
	const unsigned choice = reader_u8(script), link = choice / QUESTIONS % 16;
	const struct request *request = &requests[choice % QUESTIONS];
	struct rule rule = { name_of(&request->name), request->types[0], { NULL, 0 } };

	if (link >= 6) {
		rule.name =
			link >= 14 ? world_name(script) : name_suffix(rule.name, (link - 6) / 2);
		rule.type = link % 2 ? TYPE_DS : TYPE_DNSKEY;
	}
	/* Most moves take four bytes or fewer, and a fixed size lets a mutation stay local. */
	rule.moves = reader_bytes(script, choice >= 224 ? reader_u8(script) : 4);
	return rule;
}

bool fuzz_validator(struct bytes input)
{
	struct reader script = reader_over(input);
	struct request requests[QUESTIONS] = { 0 };
	const unsigned options = reader_u8(&script);
	bool secure = false;

	configure(.conf = format("validation-retries 0\nprivate-names %s\nlegacy-algorithms %s",
				 options & 1 ? "no" : "yes", options & 2 ? "yes" : "no"));
	for (size_t i = 0; i < QUESTIONS; i++) {
		name_store(&requests[i].name, world_name(&script));
		requests[i].types[0] = world_type(&script);
	}
	for (rule_count = 0; rule_count < RULES_MAX && reader_left(&script); rule_count++)
		rules[rule_count] = read_rule(&script, requests);
	tamper_all(follow_rules);
	/* The second meets whatever the first has left in the caches. */
	for (size_t i = 0; i < QUESTIONS; i++) {
		const struct answer *answer = finish(sim_start_request(&requests[i]))->answer;

		world_check(answer);
		secure |= answer->reason == REASON_VALIDATED;
	}
	sim_clear();
	return secure;
}
