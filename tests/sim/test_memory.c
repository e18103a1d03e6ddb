/*
 * Each allocation of a lookup fails in turn, alone, with all later ones of its size, and with all
 * that follow it. The lookup may fail and say why, but not give a wrong answer or leak, and the
 * resolver must work again at once.
 */
#include "scenario.h"

struct trial {
	struct setup setup;
	void (*prepare)(void);
	struct wish wish;
	unsigned callers;
	enum reason reason; /* with all the memory that it wants */
	const char *address;
};

static void expect_no_wrong_answer(const struct trial *trial, const struct call *call,
				   const struct call *unhindered)
{
	for (size_t i = 0; i < REQUEST_TYPES_MAX; i++) {
		const struct answer *got = call->outcome.answers[i];
		const struct answer *wanted = unhindered->outcome.answers[i];

		if (!got || (got->reason == REASON_NO_RESOURCES && !got->records.count))
			continue;
		cr_assert(got->reason == trial->reason && got->rcode == wanted->rcode &&
				  got->records.count == wanted->records.count &&
				  !strcmp(address_in(got), address_in(wanted)),
			  "failing allocations %u to %u gave %s and %s", heap.fail_from,
			  heap.fail_to, reason_slug(got->reason), address_in(got));
	}
}

/* Returns whether the lookups got as far as the first failure. */
static bool run_with_failures(const struct trial *trial, unsigned first, unsigned last,
			      bool only_alike)
{
	struct call *after;
	bool reached;

	sim_configure(trial->setup);
	if (trial->prepare)
		trial->prepare();
	heap.requests = 0;
	heap.fail_from = first;
	heap.fail_to = last;
	heap.only_alike = only_alike;
	for (unsigned i = 0; i < trial->callers; i++)
		sim_start(trial->wish);
	for (struct call *call = sim.calls; call; call = call->next)
		finish(call);
	reached = heap.requests >= first;
	heap.requests = last;

	after = finish(sim_start(trial->wish));
	expect_address(after, trial->reason, trial->address);
	for (struct call *call = sim.calls; call != after; call = call->next)
		expect_no_wrong_answer(trial, call, after);
	return reached;
}

static void fail_each_allocation(struct trial trial)
{
	enum { ALL_THAT_FOLLOW = 1000000 };
	unsigned number = 1;

	for (; run_with_failures(&trial, number, number, false); number++) {
		run_with_failures(&trial, number, ALL_THAT_FOLLOW, true);
		run_with_failures(&trial, number, ALL_THAT_FOLLOW, false);
	}
	cr_assert_gt(number, 10);
}

SCENARIO(memory, signed_alias_in_both_families)
{
	tree_add_alias("alias.signed.example", SIGNED);
	fail_each_allocation((struct trial){
		.setup.anchors = tree_anchor("example"),
		.wish = { "alias.signed.example", .both_families = true },
		.callers = 1,
		.reason = REASON_VALIDATED,
		.address = TRUE_ADDRESS,
	});
}

SCENARIO(memory, unsigned_name_for_two_callers)
{
	fail_each_allocation((struct trial){
		.setup.conf = "client-subnet forward",
		.wish = { "www.plain.hashed", .subnet = "10.0.0.0/24" },
		.callers = 2,
		.reason = REASON_OPT_OUT,
		.address = TRUE_ADDRESS,
	});
}

static void forge_without_signatures(void)
{
	tamper(forge, .type = TYPE_A);
	tamper(strip_signatures, .type = TYPE_A);
}

SCENARIO(memory, forged_name_stays_refused)
{
	fail_each_allocation((struct trial){
		.setup.anchors = tree_anchor("example"),
		.prepare = forge_without_signatures,
		.wish.name = SIGNED,
		.callers = 1,
		.reason = REASON_SIGNATURE_MISSING,
		.address = "none",
	});
}

SCENARIO(memory, search_does_not_pass_over_a_name)
{
	tree_add_address("db.signed.example", TRUE_ADDRESS);
	tree_add_address("db.plain.example", FORGED_ADDRESS);
	fail_each_allocation((struct trial){
		.setup = { .resolv_conf = "search no.signed.example signed.example plain.example",
			   .anchors = tree_anchor("signed.example") },
		.wish = { "db", .search = true },
		.callers = 1,
		.reason = REASON_VALIDATED,
		.address = TRUE_ADDRESS,
	});
}

static void fragment_without_tcp(void)
{
	server(1)->cookies = server(1)->fragments = true;
	server(1)->tcp = TCP_REFUSED;
}

SCENARIO(memory, fragments)
{
	tree_add_texts("big.plain.example", 12, 200);
	fail_each_allocation((struct trial){
		.setup.conf = "dnssec off",
		.prepare = fragment_without_tcp,
		.wish = { "big.plain.example", .type = TYPE_TXT },
		.callers = 1,
		.reason = REASON_DNSSEC_OFF,
		.address = "none",
	});
}

static void change_case_without_tcp(void)
{
	server(1)->tcp = TCP_REFUSED;
	tamper_all(change_case);
}

SCENARIO(memory, suspects_with_checking_disabled)
{
	fail_each_allocation((struct trial){
		.prepare = change_case_without_tcp,
		.wish = { SIGNED, .cd = true },
		.callers = 1,
		.reason = REASON_CHECKING_DISABLED,
		.address = TRUE_ADDRESS,
	});
}
