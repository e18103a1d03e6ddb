/* Which servers see a query: `route` and `fallback-server`. */
#include "resolver/relay.h"
#include "scenario.h"

#define ROUTE "route signed.example 198.51.100.2\n"
#define FALLBACK "fallback-server 198.51.100.3\n"

SCENARIO(routes, a_domain_goes_to_its_servers_and_is_validated)
{
	configure(.conf = ROUTE);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_true(resolve(OTHER), REASON_VALIDATED);
	expect_eq(queries(.name = SIGNED, .server = 1), 0);
	expect_eq(last_query(.name = "signed.example", .type = TYPE_DS)->server, 1);
	for (const struct asked *query = sim.log; query; query = query->next)
		cr_assert(query->server == 1 ||
			  name_within(name_of(&query->head.name), name_from("signed.example")));
}

SCENARIO(routes, a_failing_route_is_not_bypassed)
{
	edit_fn *const edits[] = {
		lose, bounce, servfail, formerr, forge, strip_dnssec, strip_edns
	};

	for (size_t i = 0; i < COUNT_OF(edits); i++) {
		configure(.conf = ROUTE FALLBACK);
		tamper(edits[i], .server = 2);
		cr_assert(reason_fails(resolve(SIGNED)->answer->reason), "%zu", i);
		expect_eq(queries(.name = SIGNED, .server = 1), 0);
		expect_true(resolve(OTHER), REASON_VALIDATED);
		cr_assert_eq(queries(.server = 3), 0, "%zu", i);
	}
}

SCENARIO(routes, a_relayed_message_follows_the_route)
{
	struct exchange *exchange;
	struct bytes reply;
	struct call *call;

	configure(.conf = ROUTE);
	call = resolve(SIGNED);
	exchange = relay_new(sim.resolver, &call->network,
			     last_query(.name = SIGNED, .type = TYPE_A)->wire, sim.now);
	expect_eq(relay_run(exchange, sim.now, &reply), REASON_NONE);
	expect_eq(open_queries(.server = 2), 1);
	exchange_free(exchange);
}

SCENARIO(fallback, takes_over_from_servers_that_cannot_carry_dnssec)
{
	edit_fn *const edits[] = { strip_dnssec, strip_edns, reject_edns };

	for (size_t i = 0; i < COUNT_OF(edits); i++) {
		configure(.conf = FALLBACK);
		tamper(edits[i], .server = 1);
		expect_true(resolve(SIGNED, .both_families = true), REASON_VALIDATED);
		expect_true(resolve(OTHER), REASON_VALIDATED);
		expect_eq(queries(.name = OTHER, .server = 1), 0);
		stop_tampering();
		advance(RECHECK_INTERVAL);
		expect_true(resolve(PLAIN), REASON_UNSIGNED_DELEGATION);
		expect_eq(queries(.name = PLAIN, .server = 3), 0);
	}
}

/* With the whole chain cached, with only its top, and for denials and keys. */
static const struct wish after_a_move[] = {
	{ .name = SIGNED },
	{ .name = OTHER, .both_families = true },
	{ .name = "missing.signed.example" },
	{ .name = "plain.example", .type = TYPE_DS },
};

static void move_behind_a_stripping_server(const char *conf)
{
	configure(.conf = conf);
	warm_up("signed.example");
	tamper(strip_dnssec, .server = 1);
}

SCENARIO(fallback, takes_over_while_the_roots_keys_are_cached)
{
	for (size_t i = 0; i < COUNT_OF(after_a_move); i++) {
		move_behind_a_stripping_server(FALLBACK);
		expect_eq(finish(sim_start(after_a_move[i]))->answer->reason, REASON_VALIDATED);
	}
}

SCENARIO(fallback, takes_over_again_after_each_recheck)
{
	configure(.conf = FALLBACK);
	tamper(strip_dnssec, .server = 1);
	for (unsigned i = 0; i < 3; i++) {
		expect_true(resolve(format("%u.any.signed.example", i)), REASON_VALIDATED);
		advance(RECHECK_INTERVAL);
	}
}

SCENARIO(stripping, is_named_while_the_roots_keys_are_cached)
{
	for (size_t i = 0; i < COUNT_OF(after_a_move); i++) {
		unsigned sent;

		move_behind_a_stripping_server("");
		expect_none(finish(sim_start(after_a_move[i])), REASON_UPSTREAM_STRIPS);
		sent = sim.sent;
		expect_none(finish(sim_start(after_a_move[i])), REASON_UPSTREAM_STRIPS);
		expect_eq(sim.sent, sent);
	}
}

SCENARIO(stripping, of_one_name_costs_one_query_for_the_root_and_no_time)
{
	configure(.conf = FALLBACK);
	tamper(strip_dnssec, .name = SIGNED, .type = TYPE_A);
	tamper(strip_dnssec, .name = OTHER, .type = TYPE_A);
	expect_none(resolve(SIGNED), REASON_SIGNATURE_MISSING);
	expect_eq(queries(.name = "."), 1);
	expect_none(resolve(OTHER), REASON_SIGNATURE_MISSING);
	expect_eq(queries(.name = "."), 2);
	expect_between(sim.calls->next->took, HOLD_ON, HOLD_ON + 8 * ROUND_TRIP);
	expect_eq(queries(.server = 3), 0);
}

SCENARIO(stripping, silence_about_the_root_delays_a_refusal_by_a_second)
{
	const struct call *call;

	warm_up("signed.example");
	tamper(strip_dnssec, .name = SIGNED, .type = TYPE_A);
	tamper(lose, .name = ".");
	call = resolve(SIGNED);
	expect_none(call, REASON_SIGNATURE_MISSING);
	expect_between(call->took, 1000 + HOLD_ON, 1000 + HOLD_ON + 8 * ROUND_TRIP);
}

SCENARIO(fallback, is_not_asked_for_an_outage_or_a_bogus_zone)
{
	edit_fn *const edits[] = { lose, bounce, servfail, refuse, forge, strip_signatures };

	for (size_t i = 0; i < COUNT_OF(edits); i++) {
		configure(.conf = FALLBACK);
		tamper(edits[i], .name = SIGNED);
		cr_assert(reason_fails(resolve(SIGNED)->answer->reason), "%zu", i);
		cr_assert_eq(queries(.server = 3), 0, "%zu", i);
	}
}

SCENARIO(fallback, never_sees_exempt_or_routed_names)
{
	configure(.conf = ROUTE FALLBACK "insecure plain.example");
	tamper(strip_dnssec, .server = 1);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_true(resolve(PLAIN), REASON_NEGATIVE_ANCHOR);
	expect_none(resolve("nas.lan"), REASON_PRIVATE_NAME);
	expect_eq(queries(.name = SIGNED, .server = 3) + queries(.name = PLAIN, .server = 3), 0);
	expect_eq(queries(.name = "nas.lan", .server = 3), 0);
}

SCENARIO(fallback, is_not_called_in_by_an_error_for_a_private_name)
{
	configure(.conf = FALLBACK);
	tamper(formerr, .name = "nas.lan");
	expect_none(resolve("nas.lan"), REASON_SERVER_REJECTS_FORMAT);
	expect_true(resolve(SIGNED), REASON_VALIDATED);
	expect_eq(queries(.server = 3), 0);
}

SCENARIO(fallback, is_trusted_no_more_than_the_others)
{
	configure(.conf = FALLBACK);
	tamper_all(strip_dnssec);
	expect_none(resolve(SIGNED), REASON_UPSTREAM_STRIPS);
	cr_assert(queries(.server = 3));
}
