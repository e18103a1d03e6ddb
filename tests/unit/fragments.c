#include "exchange/fragments.h"
#include "base/memory.h"
#include "support/asking.h"
#include "support/dice.h"
#include "support/heap.h"

enum { TYPE_NULL = 10 };

static struct query *query;
static struct draft reply;
static struct reassembly reassembly;
static struct bytes whole;

static void set_up(void)
{
	const struct asking_terms terms = usual_terms();

	query = query_on(&terms);
	reply = true_reply(query);
	heap_watch();
}

TestSuite(fragments, .init = set_up);

static struct bytes place(size_t identifier, size_t count)
{
	return option_of(query->fragment_code, be16((unsigned)(identifier << 8 | count)));
}

/* Its one address tells which fragment it is. */
static struct draft piece(size_t identifier, size_t count)
{
	struct draft draft = reply;

	draft.flags |= FLAG_TC;
	draft.section[SECTION_ANSWER] = RECORDS(address_of("www.example", (uint8_t)identifier));
	draft.edns.options = CONCAT(reply.edns.options, place(identifier, count));
	return draft;
}

/* As in the exchange, junk never reaches the reassembly. */
static enum reassembly_step add_wire(struct bytes wire)
{
	const struct judgement judgement = judge_reply(query, wire);
	enum reassembly_step step = FRAGMENT_ABSENT;
	struct bytes joined;

	if (!judgement.junk)
		step = reassembly_add(&reassembly, query->fragment_code, &judgement, wire, &joined);
	if (step == FRAGMENT_COMPLETE) {
		whole = copy_of(joined);
		memory_free((void *)joined.data);
	}
	memory_free(judgement.message);
	return step;
}

static enum reassembly_step add(struct draft draft)
{
	return add_wire(wire_of(draft));
}

static void start_afresh(void)
{
	reassembly_clear(&reassembly);
	reassembly = (struct reassembly){ 0 };
	cr_assert_eq(heap_blocks(), 0);
}

/* The whole must pass as the true reply: no TC, no fragment option, the cookie and the case. */
static void assert_whole_holds(const struct records sections[SECTIONS])
{
	const struct judgement judgement = judge_reply(query, whole);

	cr_assert(!judgement.junk && !judgement.doubts);
	cr_assert(bytes_equal(judgement.message->edns.options, reply.edns.options));
	cr_assert_eq(judgement.message->rcode, reply.rcode);
	for (int section = 0; section < SECTIONS; section++)
		assert_same_records(judgement.message->section[section], sections[section]);
	memory_free(judgement.message);
}

static void assert_whole_counts_to(size_t count)
{
	struct record addresses[FRAGMENTS_MAX];

	for (size_t i = 0; i < count; i++)
		addresses[i] = address_of("www.example", (uint8_t)(i + 1));
	assert_whole_holds((struct records[SECTIONS]){ { addresses, count } });
}

Test(fragments, one_to_255_are_joined_in_the_order_of_their_identifiers)
{
	cr_assert_eq(add(piece(1, 1)), FRAGMENT_COMPLETE);
	assert_whole_counts_to(1);
	for (size_t i = FRAGMENTS_MAX; i; i--)
		cr_assert_eq(add(piece(i, FRAGMENTS_MAX)),
			     i > 1 ? FRAGMENT_STORED : FRAGMENT_COMPLETE);
	assert_whole_counts_to(FRAGMENTS_MAX);
	cr_assert_eq(heap_blocks(), 0);
}

Test(fragments, a_duplicate_fills_no_gap)
{
	cr_assert_eq(add(piece(1, 2)), FRAGMENT_STORED);
	cr_assert_eq(add(piece(1, 2)), FRAGMENT_REPEATED);
	cr_assert_eq(add(piece(2, 2)), FRAGMENT_COMPLETE);
	assert_whole_counts_to(2);
}

Test(fragments, two_that_claim_one_place_end_reassembly_for_good)
{
	struct draft rival = piece(1, 2);

	rival.section[SECTION_ANSWER] = RECORDS(address_of("www.example", 66));
	cr_assert_eq(add(rival), FRAGMENT_STORED);
	cr_assert_eq(add(piece(1, 2)), FRAGMENT_DROPPED);
	cr_assert_eq(add(piece(2, 2)), FRAGMENT_DROPPED);
	cr_assert_eq(add(rival), FRAGMENT_DROPPED);
	cr_assert_eq(heap_blocks(), 0);
}

Test(fragments, conflicting_counts_headers_and_cookies_are_never_mixed)
{
	struct draft rivals[] = { piece(1, 3), piece(1, 2), piece(1, 2), piece(1, 2), piece(1, 2) };

	rivals[1].flags |= FLAG_AD;
	rivals[2].rcode = RCODE_BADVERS;
	rivals[3].edns.dnssec_ok = false;
	rivals[4].edns.options = CONCAT(cookie_option(CLIENT_COOKIE CLIENT_COOKIE), place(1, 2));
	for (size_t i = 0; i < COUNT_OF(rivals); i++) {
		rivals[i].section[SECTION_ANSWER] = RECORDS(address_of("www.example", 66));
		cr_assert_eq(add(rivals[i]), FRAGMENT_STORED);
		cr_assert_eq(add(piece(2, 2)), FRAGMENT_STORED, "rival %zu", i);
		cr_assert_eq(add(piece(1, 2)), FRAGMENT_COMPLETE);
		assert_whole_counts_to(2);
	}
}

Test(fragments, a_forger_without_the_cookie_or_the_case_cannot_touch_the_set)
{
	struct draft forged[] = { piece(2, 2), piece(2, 2), piece(2, 2), piece(2, 2) };

	forged[0].edns.options = place(2, 2);
	forged[1].edns.options = CONCAT(cookie_option(SERVER_COOKIE SERVER_COOKIE), place(2, 2));
	forged[2].edns.options = CONCAT(cookie_option(CLIENT_COOKIE), place(2, 2));
	forged[3].name = "www.example";
	cr_assert_eq(add(piece(1, 2)), FRAGMENT_STORED);
	for (size_t i = 0; i < COUNT_OF(forged); i++) {
		cr_assert_eq(add(forged[i]), FRAGMENT_ABSENT, "forgery %zu", i);
		forged[i].flags &= (uint16_t)~FLAG_TC;
		cr_assert_eq(add(forged[i]), FRAGMENT_DROPPED, "forgery %zu", i);
	}
	cr_assert_eq(add(piece(2, 2)), FRAGMENT_COMPLETE);
	assert_whole_counts_to(2);
}

Test(fragments, a_faulty_option_is_dropped)
{
	static const char *const faulty[] = { "", "01", "010100", "0001", "0100", "0000", "0302" };
	struct draft draft = piece(1, 1);

	for (size_t i = 0; i < COUNT_OF(faulty); i++) {
		draft.edns.options =
			CONCAT(reply.edns.options, option_of(query->fragment_code, hex(faulty[i])));
		cr_assert_eq(add(draft), FRAGMENT_DROPPED, "%s", faulty[i]);
	}
}

Test(fragments, one_without_tc_or_with_two_options_drops_the_set)
{
	struct draft faulty[] = { piece(2, 2), piece(2, 2) };

	faulty[0].flags = reply.flags;
	faulty[1].edns.options = CONCAT(faulty[1].edns.options, place(2, 2));
	for (size_t i = 0; i < COUNT_OF(faulty); i++) {
		cr_assert_eq(add(piece(1, 2)), FRAGMENT_STORED);
		cr_assert_eq(add(faulty[i]), FRAGMENT_DROPPED);
		cr_assert_eq(heap_blocks(), 0);
	}
}

Test(fragments, they_count_only_if_the_query_allowed_them)
{
	const struct draft only = piece(1, 1);

	cr_assert_eq(add(reply), FRAGMENT_ABSENT);
	query->fragment_code = 0;
	cr_assert_eq(add(only), FRAGMENT_ABSENT);
}

static enum reassembly_step add_bulk(size_t identifier, size_t count, size_t size)
{
	struct draft draft = piece(identifier, count);

	draft.section[SECTION_ANSWER] = RECORDS(record_of(".", TYPE_NULL, zeros(size)));
	return add(draft);
}

Test(fragments, the_whole_ends_at_65535_bytes)
{
	size_t room;

	add_bulk(1, 2, 40000);
	cr_assert_eq(add_bulk(2, 2, 0), FRAGMENT_COMPLETE);
	room = MESSAGE_MAX - whole.size;
	add_bulk(1, 2, 40000);
	cr_assert_eq(add_bulk(2, 2, room), FRAGMENT_COMPLETE);
	add_bulk(1, 2, 40000);
	cr_assert_eq(add_bulk(2, 2, room + 1), FRAGMENT_DROPPED);
	cr_assert_eq(heap_blocks(), 0);
}

Test(fragments, an_unfinished_set_holds_bounded_memory)
{
	enum { SIZE = 30000, FITTING = FRAGMENT_BYTES_MAX / SIZE };

	for (size_t i = 1; i <= FITTING; i++)
		cr_assert_eq(add_bulk(i, FRAGMENTS_MAX, SIZE), FRAGMENT_STORED);
	cr_assert_eq(add_bulk(FITTING + 1, FRAGMENTS_MAX, SIZE), FRAGMENT_DROPPED);
	cr_assert_eq(heap_blocks(), 0);
}

Test(fragments, lack_of_memory_yields_no_partial_message)
{
	bool failed = true;

	for (size_t allowed = 0; failed; allowed++) {
		enum reassembly_step step;

		heap_fail_after(allowed);
		add(piece(1, 2));
		step = add(piece(2, 2));
		failed = heap_failed();
		cr_assert_eq(step == FRAGMENT_COMPLETE, !failed, "allocation %zu", allowed);
		start_afresh();
	}
}

static const char *random_name(struct dice *dice)
{
	static const char *const labels[] = { "a.", "b.", "www.", "mail-relay." };
	const char *name = dice_roll(dice, 4) ? "example" : "org";

	for (size_t depth = dice_roll(dice, 4); depth; depth--)
		name = repeated(labels[dice_roll(dice, COUNT_OF(labels))], 1, name);
	return name;
}

static struct record random_record(struct dice *dice)
{
	const char *owner = random_name(dice), *target = random_name(dice);
	const struct bytes number = be16((unsigned)dice_roll(dice, 65536));
	const struct bytes filler = CONCAT(number, zeros(dice_roll(dice, 200)));
	struct record kinds[] = {
		record_of(owner, TYPE_A, CONCAT(number, number)),
		alias_of(owner, TYPE_CNAME, repeated("Upper.", 1, target)),
		record_of(owner, TYPE_MX, CONCAT(number, domain_bytes(target))),
		record_of(owner, TYPE_NSEC, CONCAT(domain_bytes(target), hex("0002"), number)),
		record_of(owner, TYPE_NULL, filler),
	};
	struct record record = kinds[dice_roll(dice, COUNT_OF(kinds))];

	record.ttl = (uint32_t)dice_roll(dice, INT32_MAX);
	return record;
}

/* Deals the records of each section out in order, in runs of any length. */
static void split(struct dice *dice, const struct records sections[SECTIONS], struct draft *pieces,
		  size_t count)
{
	for (size_t i = 0; i < count; i++)
		pieces[i] = piece(i + 1, count);
	for (int section = 0; section < SECTIONS; section++) {
		size_t shares[FRAGMENTS_MAX] = { 0 }, dealt = 0;

		for (size_t i = 0; i < sections[section].count; i++)
			shares[dice_roll(dice, count)]++;
		for (size_t i = 0; i < count; dealt += shares[i++])
			pieces[i].section[section] =
				(struct records){ sections[section].at + dealt, shares[i] };
	}
}

/* What the network, or a forger who does not see the query, can make of a fragment. */
static struct bytes random_junk(struct dice *dice, size_t count)
{
	const size_t identifier = 1 + dice_roll(dice, count);
	struct draft forged = piece(identifier, count);
	const struct bytes wire = wire_of(forged);

	switch (dice_roll(dice, 6)) {
	case 0:
		return copy_of(bytes_of(wire.data, dice_roll(dice, wire.size)));
	case 1:
		return with_bit_flipped(wire, dice_roll(dice, 2));
	case 2:
		forged.name = "www.example";
		break;
	case 3:
		forged.edns.options = place(identifier, count);
		forged.flags = reply.flags;
		break;
	case 4:
		forged.edns.options =
			CONCAT(cookie_option(SERVER_COOKIE SERVER_COOKIE), place(1, 1));
		break;
	default:
		forged.edns.options = CONCAT(reply.edns.options, place(0, count));
	}
	return wire_of(forged);
}

static void deliver(struct dice *dice, struct draft *pieces, size_t count)
{
	for (size_t sent = 0; sent < count; sent++) {
		const size_t pick = sent + dice_roll(dice, count - sent);
		const struct draft next = pieces[pick];

		pieces[pick] = pieces[sent];
		pieces[sent] = next;
		while (!dice_roll(dice, 3))
			cr_assert_leq(add_wire(random_junk(dice, count)), FRAGMENT_DROPPED);
		while (sent && !dice_roll(dice, 3))
			cr_assert_eq(add(pieces[dice_roll(dice, sent)]), FRAGMENT_REPEATED);
		cr_assert_eq(add(next), sent + 1 < count ? FRAGMENT_STORED : FRAGMENT_COMPLETE);
	}
}

Test(fragments, any_split_shuffled_with_duplicates_and_junk_gives_the_same_records)
{
	struct draft *pieces = scratch(FRAGMENTS_MAX * sizeof *pieces);

	for (uint64_t seed = 1; seed <= 200; seed++) {
		const bool large = seed % 20 == 0;
		struct dice dice = { seed << 32 };
		const size_t count = 1 + dice_roll(&dice, large ? FRAGMENTS_MAX : 8);
		struct records sections[SECTIONS];

		reply.rcode = seed % 3 ? RCODE_NOERROR : RCODE_NXDOMAIN;
		for (int section = 0; section < SECTIONS; section++) {
			const size_t size = dice_roll(&dice, large ? 300 : 10);
			struct record *records = scratch(size * sizeof *records);

			for (size_t i = 0; i < size; i++)
				records[i] = random_record(&dice);
			sections[section] = (struct records){ records, size };
		}
		split(&dice, sections, pieces, count);
		deliver(&dice, pieces, count);
		assert_whole_holds(sections);
		start_afresh();
	}
}

static struct draft with_scope(struct draft draft, const char *scope)
{
	draft.edns.options =
		CONCAT(draft.edns.options,
		       option_of(OPTION_SUBNET, CONCAT(hex("0001 18"), hex(scope), hex("c00002"))));
	return draft;
}

Test(fragments, what_the_opt_record_says_must_agree_too)
{
	struct asking_terms terms = usual_terms();
	struct draft others[4];

	terms.question.subnet = (struct subnet){ SUBNET_IPV4, 24, { 192, 0, 2 } };
	query = query_on(&terms);
	for (size_t i = 0; i < COUNT_OF(others); i++)
		others[i] = with_scope(piece(2, 2), i == 1 ? "10" : "18");
	others[2].rcode = RCODE_BADVERS;
	others[3].edns.dnssec_ok ^= true;
	for (size_t i = 0; i < COUNT_OF(others); i++) {
		start_afresh();
		add(with_scope(piece(1, 2), "18"));
		cr_assert_eq(add(others[i]), i ? FRAGMENT_STORED : FRAGMENT_COMPLETE);
	}
	start_afresh();
}

Test(fragments, where_none_are_allowed_option_zero_marks_none)
{
	query->fragment_code = 0;
	cr_assert_eq(add(piece(1, 1)), FRAGMENT_ABSENT);
}
