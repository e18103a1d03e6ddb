/* Each limit on work, from both sides. Running out is a failure, and never insecure. */
#include "dnssec/budget.h"
#include "scenario.h"

/* Ahead of each true signature. Each differs, and each takes a full check to refute. */
static unsigned decoys;

static void add_decoy_signatures(struct response *response)
{
	const struct response *original = honest(response->query);

	response->count = 0;
	for (size_t i = 0; i < original->count; i++) {
		const struct placed *placed = &original->records[i];

		for (unsigned n = 1; placed->record.type == TYPE_RRSIG && n <= decoys; n++) {
			struct record decoy = placed->record;

			decoy.rdata = arena_copy(decoy.rdata);
			((uint8_t *)decoy.rdata.data)[decoy.rdata.size - 1] ^= (uint8_t)n;
			response_add(response, placed->section, decoy);
		}
		response_add(response, placed->section, placed->record);
	}
}

SCENARIO(budgets, bad_signatures_on_one_set)
{
	tamper(add_decoy_signatures, .type = TYPE_A);
	decoys = BAD_SIGNATURES_PER_RRSET - 1;
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	decoys++;
	expect_none(resolve(OTHER), REASON_TOO_MUCH_WORK);
}

static unsigned padding;

static void pad_authority(struct response *response)
{
	for (unsigned i = 0; i < padding; i++)
		response_add(response, SECTION_AUTHORITY,
			     (struct record){ NAME_ROOT, name_bytes(NAME_ROOT), DATA_TTL, TYPE_NS,
					      CLASS_IN });
}

SCENARIO(budgets, records_that_would_be_matched_each_against_each)
{
	tamper(pad_authority, .type = TYPE_A);
	padding = EVIDENCE_MAX - 1;
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	padding++;
	expect_none(resolve(OTHER), REASON_TOO_MUCH_WORK);
}

/* Moving one unit between two high bytes keeps the key tag. They sort before the true key. */
static void add_keys_with_the_same_tag(const char *name, unsigned count)
{
	const struct bytes key = tree_zone(name)->dnskey->rdata;

	for (size_t at = 4; count; at += 2) {
		uint8_t *copy = (uint8_t *)arena_copy(key).data;

		if (!copy[at] || copy[at + 2] == UINT8_MAX)
			continue;
		copy[at]--;
		copy[at + 2]++;
		tree_add(name, TYPE_DNSKEY, bytes_of(copy, key.size))->ttl = KEY_TTL;
		count--;
	}
}

SCENARIO(budgets, keys_that_share_a_tag)
{
	add_keys_with_the_same_tag("signed.example", BAD_SIGNATURES_PER_RRSET - 1);
	add_keys_with_the_same_tag("other.example", BAD_SIGNATURES_PER_RRSET);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_none(resolve(OTHER), REASON_TOO_MUCH_WORK);
}

/* Returns the first of `count` aliases that end at `www.ZONE`. */
static const char *add_aliases(const char *zone, const char *label, unsigned count)
{
	const char *name = format("www.%s", zone);

	for (unsigned i = 0; i < count; i++) {
		const char *target = name;

		name = format("%s%u.%s", label, i, zone);
		tree_add_alias(name, target);
	}
	return name;
}

SCENARIO(budgets, aliases_in_one_reply)
{
	expect_true(resolve(add_aliases("signed.example", "a", ALIASES_MAX)), REASON_VALIDATED);
	expect_none(resolve(add_aliases("signed.example", "b", ALIASES_MAX + 1)),
		    REASON_TOO_MANY_ALIASES);
}

static void stop_at_first_record(struct response *response)
{
	response->count = 1;
}

SCENARIO(budgets, aliases_across_replies)
{
	tamper(stop_at_first_record, .type = TYPE_A);
	expect_true(resolve(add_aliases("plain.example", "a", ALIASES_MAX)),
		    REASON_UNSIGNED_DELEGATION);
	expect_none(resolve(add_aliases("plain.example", "b", ALIASES_MAX + 1)),
		    REASON_TOO_MANY_ALIASES);
}

SCENARIO(budgets, alias_loop_ends)
{
	tree_add_alias("ping.plain.example", "pong.plain.example");
	tree_add_alias("pong.plain.example", "ping.plain.example");
	expect_none(resolve("ping.plain.example"), REASON_TOO_MANY_ALIASES);
	configure_defaults();
	tamper(stop_at_first_record, .type = TYPE_A);
	expect_none(resolve("ping.plain.example"), REASON_TOO_MANY_ALIASES);
	expect_eq(queries(.type = TYPE_A), 2);
}

SCENARIO(budgets, signatures_in_one_lookup)
{
	const char *name = add_aliases("signed.example", "a", ALIASES_MAX);
	struct call *call;

	/* 17 sets of 8 checks fit the budget for one family, but not for two. */
	decoys = BAD_SIGNATURES_PER_RRSET - 1;
	tamper(add_decoy_signatures, .type = TYPE_A);
	tamper(add_decoy_signatures, .type = TYPE_AAAA);
	call = resolve(name, .both_families = true);
	expect_eq(call->outcome.answers[0]->reason, REASON_VALIDATED);
	expect_eq(call->outcome.answers[1]->reason, REASON_TOO_MUCH_WORK);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
}

SCENARIO(budgets, nsec3_iterations)
{
	tree_zone("signed.hashed")->iterations = ITERATIONS_MAX;
	expect_none(resolve("first.signed.hashed"), REASON_VALIDATED);
	tree_zone("signed.hashed")->iterations++;
	expect_none(resolve("second.signed.hashed"), REASON_TOO_MANY_ITERATIONS);
}

SCENARIO(budgets, costly_nsec3_does_not_unsign_a_delegation)
{
	tree_zone("hashed")->iterations = ITERATIONS_MAX + 1;
	expect_none(resolve("www.plain.hashed"), REASON_TOO_MANY_ITERATIONS);
}

static const char *deep_name(unsigned labels, const char *below)
{
	while (labels--)
		below = format("a.%s", below);
	return below;
}

static enum reason search_in_costly_zone(unsigned domains)
{
	const char *line = "search";

	for (unsigned i = 0; i < domains; i++)
		line = format("%s no%u.signed.hashed", line, i);
	configure(.resolv_conf = line);
	return resolve(format("%sabsent.example", deep_name(100, "")), .search = true)
		->answer->reason;
}

SCENARIO(budgets, nsec3_hashes_in_one_lookup)
{
	/* Each denial takes about 105 names of 151 rounds. */
	tree_zone("signed.hashed")->iterations = ITERATIONS_MAX;
	expect_eq(search_in_costly_zone(4), REASON_VALIDATED);
	expect_eq(search_in_costly_zone(5), REASON_TOO_MUCH_WORK);
}

static struct call *search_in_private_domains(unsigned domains)
{
	const char *line = "search";

	for (unsigned i = 0; i < domains; i++)
		line = format("%s %u.lan", line, i);
	configure(.resolv_conf = line);
	return resolve("host", .search = true);
}

SCENARIO(budgets, questions_in_one_lookup)
{
	expect_none(search_in_private_domains(BUDGET_QUESTIONS - 1), REASON_PRIVATE_NAME);
	expect_none(search_in_private_domains(BUDGET_QUESTIONS), REASON_TOO_MANY_QUESTIONS);
	expect_eq(sim.sent, BUDGET_QUESTIONS);
}

SCENARIO(budgets, long_name_causes_no_burst_of_guesses)
{
	expect_true(resolve(deep_name(100, "any.signed.example")), REASON_VALIDATED);
	expect_between(sim.sent, 6, 8);
}
