/* Data fetched with checking disabled, the BAD cache, and the attacks that misuse them. */
#include "config/stubborn_conf.h"
#include "scenario.h"

static bool is_held(const char *name, bool cd)
{
	const unsigned sent = sim.sent;

	resolve(name, .cd = cd);
	return sim.sent == sent;
}

static void expect_held_for(const char *name, bool cd, uint32_t ms)
{
	advance(ms - 1);
	cr_assert(is_held(name, cd), "gone before %u ms", ms);
	advance(1);
	cr_assert_not(is_held(name, cd), "still held after %u ms", ms);
}

SCENARIO(unvalidated, caller_with_cd_gets_the_data_as_it_came)
{
	const struct call *call;

	tamper_all(forge);
	call = resolve(SIGNED, .cd = true);
	expect_address(call, REASON_CHECKING_DISABLED, FORGED_ADDRESS);
	expect_eq(call->answer->records.at[0].ttl, UNVALIDATED_TTL / 1000);
	expect_eq(sim.sent, 1);
}

SCENARIO(unvalidated, data_lasts_five_seconds_whatever_its_ttl)
{
	resolve(SIGNED, .cd = true);
	expect_held_for(SIGNED, true, UNVALIDATED_TTL);
}

SCENARIO(unvalidated, shorter_ttl_is_honoured)
{
	tree_add_address("brief.signed.example", TRUE_ADDRESS)->ttl = 2;
	resolve("brief.signed.example", .cd = true);
	expect_held_for("brief.signed.example", true, 2000);
}

SCENARIO(unvalidated, lifetime_is_configurable)
{
	configure(.conf = "unvalidated-ttl 300");
	resolve(SIGNED, .cd = true);
	expect_held_for(SIGNED, true, 300000);
}

SCENARIO(unvalidated, settings_beyond_their_ceilings_are_refused)
{
	struct settings settings;

	settings_init(&settings);
	stubborn_conf_parse(
		&settings,
		format("unvalidated-ttl 301\nrecheck-interval 301\nvalidation-retries 11\n"), "");
	expect_eq(settings.problem_count, 3);
	expect_eq(seconds_to_ms(settings.unvalidated_ttl), UNVALIDATED_TTL);
	expect_eq(seconds_to_ms(settings.recheck_interval), RECHECK_INTERVAL);
	expect_eq(settings.validation_retries, VALIDATION_RETRIES);
	settings_clear(&settings);
}

SCENARIO(unvalidated, data_never_answers_a_caller_without_cd)
{
	tamper_all(forge);
	resolve(SIGNED, .cd = true);
	resolve(PLAIN, .cd = true);
	stop_tampering();
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_true(resolve(PLAIN), REASON_UNSIGNED_DELEGATION);
}

SCENARIO(unvalidated, data_answers_only_its_own_question)
{
	tree_add_alias("alias.signed.example", SIGNED);
	tamper_all(forge);
	resolve("alias.signed.example", .cd = true);
	stop_tampering();
	expect_true(resolve(SIGNED, .cd = true), REASON_CHECKING_DISABLED);
	expect_address(resolve("alias.signed.example", .type = TYPE_AAAA, .cd = true),
		       REASON_CHECKING_DISABLED, TRUE_ADDRESS6);
	expect_address(resolve("alias.signed.example", .cd = true), REASON_CHECKING_DISABLED,
		       FORGED_ADDRESS);
}

SCENARIO(unvalidated, validated_data_replaces_it)
{
	tamper_all(forge);
	resolve(SIGNED, .cd = true);
	stop_tampering();
	resolve(SIGNED);
	expect_true(resolve(SIGNED, .cd = true), REASON_VALIDATED);
}

SCENARIO(unvalidated, flood_of_it_evicts_no_validated_data)
{
	size_t before;

	configure(.conf = "cache-size 128K");
	resolve(SIGNED);
	server(1)->round_trip = 1;
	before = heap.live;
	for (unsigned i = 0; i < 500; i++)
		outcome_clear(&resolve(format("%u.any.plain.example", i), .cd = true)->outcome);
	expect_between(heap.live - before, 1, 16 * 1024);
	cr_assert(is_held(SIGNED, false));
}

SCENARIO(unvalidated, chain_evicts_what_it_needs_and_asks_again)
{
	tamper(strip_signatures, .name = "signed.example");
	resolve("signed.example", .type = TYPE_DNSKEY, .cd = true);
	stop_tampering();
	tamper(lose, .name = "signed.example");
	cancel(start(SIGNED));
	expect_eq(queries(.name = "signed.example", .type = TYPE_DNSKEY), 2);
	expect_waiting(start("signed.example", .type = TYPE_DNSKEY, .cd = true));
}

SCENARIO(bad_cache, retries_use_other_servers_and_transports)
{
	configure(.servers = 2);
	tamper_all(forge);
	expect_none(resolve(SIGNED), REASON_BAD_SIGNATURE);
	for (unsigned number = 1; number <= 2; number++) {
		expect_eq(queries(.type = TYPE_A, .server = number, .over = UDP), 1);
		expect_eq(queries(.type = TYPE_A, .server = number, .over = TCP), 1);
	}
}

SCENARIO(bad_cache, retries_are_bounded_by_the_setting)
{
	for (unsigned retries = 0; retries <= 10; retries += 5) {
		configure(.conf = format("validation-retries %u", retries));
		tamper_all(forge);
		expect_none(resolve(SIGNED), REASON_BAD_SIGNATURE);
		expect_eq(queries(.name = SIGNED, .type = TYPE_A), 1 + retries);
	}
}

static void forge_all_but_the_last_retry(struct response *response)
{
	if (queries(.type = TYPE_A) <= VALIDATION_RETRIES)
		forge(response);
}

SCENARIO(bad_cache, nothing_is_bad_while_a_retry_is_left)
{
	struct call *first, *second;

	tamper_all(forge_all_but_the_last_retry);
	first = start(SIGNED);
	advance(2 * ROUND_TRIP);
	cr_assert_gt(sim.discards[DISCARD_BOGUS], 0);
	second = start(SIGNED);
	expect_true(finish(first), REASON_VALIDATED);
	expect_true(finish(second), REASON_VALIDATED);
}

SCENARIO(bad_cache, broken_chain_does_not_multiply_the_retries)
{
	tamper(spoil_signatures, .name = "example", .type = TYPE_DNSKEY);
	expect_none(resolve(SIGNED), REASON_BAD_SIGNATURE);
	expect_eq(queries(.name = "example", .type = TYPE_DNSKEY), 1 + VALIDATION_RETRIES);
	expect_eq(queries(.name = "signed.example") + queries(.name = SIGNED), 3);
}

SCENARIO(bad_cache, bogus_name_is_held_for_the_same_time_each_time)
{
	tamper_all(forge);
	resolve(SIGNED);
	for (int i = 0; i < 3; i++)
		expect_held_for(SIGNED, false, UNVALIDATED_TTL);
}

SCENARIO(bad_cache, gives_data_with_cd_and_servfail_without)
{
	const struct call *call;
	unsigned sent;

	tamper_all(forge);
	resolve(SIGNED);
	sent = sim.sent;
	expect_address(resolve(SIGNED, .cd = true), REASON_CHECKING_DISABLED, FORGED_ADDRESS);
	call = resolve(SIGNED);
	expect_none(call, REASON_BAD_SIGNATURE);
	expect_eq(call->answer->rcode, RCODE_SERVFAIL);
	expect_eq(sim.sent, sent);
}

SCENARIO(bad_cache, outage_backs_off_up_to_the_lifetime)
{
	const unsigned seconds[] = { 1, 2, 4, 5, 5 };

	tamper(servfail, .name = SIGNED);
	resolve(SIGNED);
	for (size_t i = 0; i < COUNT_OF(seconds); i++)
		expect_held_for(SIGNED, false, seconds[i] * MS_PER_SECOND);
}

SCENARIO(bad_cache, back_off_ends_at_five_minutes)
{
	configure(.conf = "unvalidated-ttl 300");
	tamper(servfail, .name = SIGNED);
	resolve(SIGNED);
	for (uint32_t seconds = 1; seconds <= 1024; seconds *= 2)
		expect_held_for(SIGNED, false, min_u32(seconds, 300) * MS_PER_SECOND);
}

SCENARIO(bad_cache, success_resets_the_back_off)
{
	const char *name = "brief.signed.example";

	tree_add_address(name, TRUE_ADDRESS)->ttl = 0;
	tamper(servfail, .name = name);
	resolve(name);
	expect_held_for(name, false, 1000);
	stop_tampering();
	expect_held_for(name, false, 2000);
	tamper(servfail, .name = name);
	resolve(name);
	expect_held_for(name, false, 1000);
}

SCENARIO(bad_cache, key_in_it_is_fetched_again_for_a_chain)
{
	tamper(spoil_signatures, .name = "signed.example", .type = TYPE_DNSKEY);
	expect_none(resolve("signed.example", .type = TYPE_DNSKEY), REASON_BAD_SIGNATURE);
	stop_tampering();
	expect_none(resolve("signed.example", .type = TYPE_DNSKEY), REASON_BAD_SIGNATURE);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_none(resolve("signed.example", .type = TYPE_DNSKEY), REASON_VALIDATED);
}

static void expect_others_unharmed(void)
{
	const struct call *call = resolve(OTHER);

	expect_true(call, REASON_VALIDATED);
	expect_eq(call->took, ROUND_TRIP);
	expect_true(resolve(PLAIN), REASON_UNSIGNED_DELEGATION);
}

static void expect_recovery(const char *name)
{
	stop_tampering();
	advance(UNVALIDATED_TTL);
	expect_true(resolve(name), REASON_VALIDATED);
}

static void for_each_v1_variant(void (*attack)(uint16_t type, enum reason harm))
{
	const uint16_t types[] = { TYPE_DNSKEY, TYPE_DS };

	for (size_t i = 0; i < COUNT_OF(types); i++) {
		configure_defaults();
		tamper(strip_signatures, .name = "signed.example", .type = types[i]);
		attack(types[i], REASON_SIGNATURE_MISSING);
		configure_defaults();
		tamper(spoil_signatures, .name = "signed.example", .type = types[i]);
		attack(types[i], REASON_BAD_SIGNATURE);
	}
}

static void plant_key_and_leave(uint16_t type, enum reason harm)
{
	(void)harm;
	expect_none(resolve("signed.example", .type = type, .cd = true), REASON_CHECKING_DISABLED);
	stop_tampering();
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_others_unharmed();
}

SCENARIO(attacks, v1_planted_key_does_no_harm)
{
	for_each_v1_variant(plant_key_and_leave);
}

static void plant_key_and_stay(uint16_t type, enum reason harm)
{
	for (int i = 0; i < 3; i++) {
		advance(UNVALIDATED_TTL);
		resolve("signed.example", .type = type, .cd = true);
		expect_none(resolve(SIGNED), harm);
	}
	expect_others_unharmed();
	expect_recovery(SIGNED);
}

SCENARIO(attacks, v1_harm_ends_with_the_attack)
{
	for_each_v1_variant(plant_key_and_stay);
}

static void redirect_alias(struct response *response)
{
	response_find(response, TYPE_CNAME)->rdata = name_bytes(name_from("dead.plain.example"));
}

SCENARIO(attacks, v2_planted_alias_and_target_do_no_harm)
{
	const char *name = "alias.signed.example";

	tree_add_alias(name, "www.signed.hashed");
	tamper(redirect_alias, .name = name);
	tamper_all(forge);
	resolve(name, .type = TYPE_CNAME, .cd = true);
	resolve(name, .cd = true);
	resolve("www.signed.hashed", .cd = true);
	stop_tampering();
	expect_true(resolve(name), REASON_VALIDATED);
	expect_eq(queries(.name = "dead.plain.example"), 0);
	expect_others_unharmed();
}

SCENARIO(attacks, v2_harm_ends_with_the_attack)
{
	const char *name = "alias.signed.example";

	tree_add_alias(name, "www.signed.hashed");
	tamper(redirect_alias, .name = name);
	resolve(name, .cd = true);
	expect_none(resolve(name), REASON_BAD_SIGNATURE);
	expect_true(resolve("www.signed.hashed"), REASON_VALIDATED);
	expect_others_unharmed();
	expect_recovery(name);
}

SCENARIO(attacks, v3_reply_without_edns_does_no_harm)
{
	tamper_all(strip_edns);
	resolve(SIGNED, .cd = true);
	stop_tampering();
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_eq(last_query(.name = SIGNED)->cookie.size, CLIENT_COOKIE_SIZE);
	expect_others_unharmed();
}

SCENARIO(attacks, v3_harm_ends_with_the_attack)
{
	edit_fn *const edits[] = { strip_edns, reject_edns };

	for (size_t i = 0; i < COUNT_OF(edits); i++) {
		configure_defaults();
		server(1)->cookies = true;
		tamper(edits[i], .name = SIGNED);
		for (int round = 0; round < 6; round++) {
			advance(UNVALIDATED_TTL);
			resolve(SIGNED, .cd = true);
			cr_assert(reason_fails(resolve(SIGNED)->answer->reason));
		}
		expect_others_unharmed();
		expect_recovery(SIGNED);
	}
}
