/* Replies that come as several datagrams, from the query to the validated answer. */
#include "scenario.h"

#define BIG "big.plain.example"
#define BIG_SIGNED "big.signed.example"

enum { TEXTS = 12, TEXT_SIZE = 200, PARTS = 4, GAP = 150, PATIENCE = 200 };

static struct call *call;
static struct response *whole;

/* Nothing answers the lookup but what the test delivers, and TCP if the port is open. */
static void ask_for(const char *name, enum tcp_port tcp)
{
	configure_defaults();
	server(1)->cookies = true;
	server(1)->tcp = tcp;
	warm_up("plain.example");
	warm_up("signed.example");
	tamper(lose, .type = TYPE_TXT, .over = UDP);
	call = start(name, .type = TYPE_TXT);
	whole = honest(last_query(.name = name));
}

static void ask_for_big(enum tcp_port tcp)
{
	const struct zone *zone = tree_zone(BIG);

	if (!records_find((struct records){ zone->records, zone->count }, name_from(BIG), TYPE_TXT))
		tree_add_texts(BIG, TEXTS, TEXT_SIZE);
	ask_for(BIG, tcp);
}

static struct response *part(unsigned identifier)
{
	return response_fragment(whole, FRAGMENT_CODE, identifier, PARTS);
}

static struct response *forged_part(unsigned identifier)
{
	struct response *forged = part(identifier);

	spoil_record(&forged->records[0].record);
	return forged;
}

static void deliver_parts(unsigned first, unsigned last)
{
	for (unsigned i = first; i <= last; i++)
		deliver(part(i));
}

static void expect_whole(enum reason reason)
{
	expect_none(call, reason);
	expect_eq(call->answer->records.count, whole->count);
	for (size_t i = 0; i < whole->count; i++)
		cr_assert(bytes_equal(call->answer->records.at[i].rdata,
				      whole->records[i].record.rdata));
}

static void expect_whole_over_udp(enum reason reason)
{
	expect_whole(reason);
	expect_eq(queries(.over = TCP), 0);
}

static void expect_whole_over_tcp(void)
{
	expect_waiting(call);
	finish(call);
	expect_whole(REASON_UNSIGNED_DELEGATION);
	expect_eq(queries(.over = TCP), 1);
}

static unsigned options_in(const struct asked *query, uint16_t code)
{
	struct bytes value;

	return option_find(&query->edns, code, &value);
}

SCENARIO(fragmented, query_allows_them_and_is_not_one)
{
	struct bytes size;

	ask_for_big(TCP_OPEN);
	expect_eq(option_find(&whole->query->edns, ALLOW_FRAGMENTS_CODE, &size), 1);
	cr_assert(bytes_equal(size, bytes_of("\x04\xd0", 2)));
	expect_eq(options_in(whole->query, FRAGMENT_CODE), 0);
}

SCENARIO(fragmented, none_are_allowed_or_taken_without_cookies_or_when_off)
{
	const char *const confs[] = { "cookies no", "fragments no" };

	tree_add_texts(BIG, TEXTS, TEXT_SIZE);
	for (size_t i = 0; i < COUNT_OF(confs); i++) {
		configure(.conf = confs[i]);
		server(1)->cookies = true;
		warm_up("plain.example");
		call = start(BIG, .type = TYPE_TXT);
		whole = honest(last_query(.name = BIG));
		expect_eq(options_in(whole->query, ALLOW_FRAGMENTS_CODE), 0);
		deliver_parts(1, PARTS);
		expect_whole_over_tcp();
	}
}

SCENARIO(fragmented, codes_are_configurable)
{
	tree_add_texts(BIG, TEXTS, TEXT_SIZE);
	configure(.conf = "fragment-codes 65100 65101");
	*server(1) = (struct mock){ ROUND_TRIP, TCP_REFUSED, true, true, 65100, 65101 };
	warm_up("plain.example");
	expect_eq(resolve(BIG, .type = TYPE_TXT)->answer->records.count, TEXTS);
}

SCENARIO(fragmented, any_order_with_duplicates)
{
	for (unsigned order = 0; order < 4 * 3 * 2; order++) {
		unsigned left[PARTS] = { 1, 2, 3, 4 }, choices = order;

		ask_for_big(TCP_OPEN);
		for (unsigned count = PARTS; count > 1; choices /= count--) {
			deliver(part(left[choices % count]));
			deliver(part(left[choices % count]));
			left[choices % count] = left[count - 1];
		}
		expect_waiting(call);
		deliver(part(left[0]));
		expect_whole_over_udp(REASON_UNSIGNED_DELEGATION);
	}
}

SCENARIO(fragmented, whole_message_is_validated)
{
	tree_add_texts(BIG_SIGNED, TEXTS, TEXT_SIZE);
	ask_for(BIG_SIGNED, TCP_OPEN);
	deliver_parts(1, PARTS);
	expect_whole_over_udp(REASON_VALIDATED);

	ask_for(BIG_SIGNED, TCP_REFUSED);
	deliver(forged_part(1));
	deliver_parts(2, PARTS);
	expect_none(finish(call), REASON_BAD_SIGNATURE);
}

SCENARIO(fragmented, true_set_may_follow_a_bogus_one)
{
	tree_add_texts(BIG_SIGNED, TEXTS, TEXT_SIZE);
	ask_for(BIG_SIGNED, TCP_FILTERED);
	deliver(forged_part(1));
	deliver_parts(2, PARTS);
	deliver_parts(1, PARTS);
	expect_whole(REASON_VALIDATED);
}

SCENARIO(fragmented, largest_message_in_the_most_fragments)
{
	tree_add_texts(BIG, 255, 244);
	ask_for(BIG, TCP_OPEN);
	/* One more record brings it to the last byte that a message can have. */
	tree_add_texts(BIG, 1, MESSAGE_MAX - response_wire(whole).size - 12);
	whole = honest(whole->query);
	expect_eq(response_wire(whole).size, MESSAGE_MAX);
	for (unsigned i = 255; i; i--)
		deliver(response_fragment(whole, FRAGMENT_CODE, i, 255));
	expect_whole_over_udp(REASON_UNSIGNED_DELEGATION);
}

SCENARIO(fragmented, more_than_64_kib_is_dropped)
{
	tree_add_texts(BIG, 256, 245);
	ask_for(BIG, TCP_FILTERED);
	deliver_parts(1, PARTS);
	expect_waiting(call);
	expect_eq(sim.discards[DISCARD_BAD_FRAGMENT], 1);
}

SCENARIO(fragmented, memory_is_bounded)
{
	size_t before;

	tree_add_texts(BIG, 60, 256);
	ask_for(BIG, TCP_FILTERED);
	before = heap.peak = heap.live;
	whole->head.flags |= FLAG_TC;
	for (uint8_t i = 1; i < 255; i++) {
		const uint8_t value[] = { i, 255 };

		whole->more_options.size = 0;
		response_add_option(whole, FRAGMENT_CODE, bytes_of(value, sizeof value));
		deliver(whole);
	}
	expect_between(heap.peak - before, 64 * 1024, 192 * 1024);
}

SCENARIO(fragmented, gap_falls_back_to_tcp)
{
	ask_for_big(TCP_OPEN);
	deliver_parts(2, PARTS);
	advance(GAP - 1);
	deliver(part(2));
	expect_eq(queries(.over = TCP), 0);
	expect_whole_over_tcp();
	expect_eq(call->took, GAP + 2 * ROUND_TRIP);
}

SCENARIO(fragmented, late_fragment_still_completes_the_set)
{
	ask_for_big(TCP_FILTERED);
	deliver_parts(2, PARTS);
	advance(3 * GAP);
	deliver(part(1));
	expect_whole(REASON_UNSIGNED_DELEGATION);
}

SCENARIO(fragmented, incomplete_set_is_never_an_answer)
{
	ask_for_big(TCP_REFUSED);
	deliver_parts(1, PARTS - 1);
	expect_none(finish(call), REASON_TRUNCATED);
}

SCENARIO(fragmented, sets_that_keep_restarting_do_not_put_tcp_off)
{
	ask_for_big(TCP_OPEN);
	for (unsigned i = 0; call->lookup; i++) {
		deliver(response_fragment(whole, FRAGMENT_CODE, 1, 2 + i % 2));
		advance(GAP / 2);
	}
	expect_whole(REASON_UNSIGNED_DELEGATION);
	expect_between(call->took, GAP, 1500);
}

/* `breach` wipes out what came before it, and none of its own records is used. */
static void expect_reset_by(struct response *breach)
{
	deliver_parts(1, PARTS - 1);
	deliver(breach);
	deliver(part(PARTS));
	expect_waiting(call);
	deliver_parts(1, PARTS - 1);
	expect_whole_over_udp(REASON_UNSIGNED_DELEGATION);
}

SCENARIO(fragmented, option_without_tc_drops_the_set)
{
	struct response *breach;

	ask_for_big(TCP_OPEN);
	breach = forged_part(PARTS);
	breach->head.flags ^= FLAG_TC;
	expect_reset_by(breach);
	expect_eq(sim.discards[DISCARD_BAD_FRAGMENT], 1);
}

SCENARIO(fragmented, two_options_drop_the_set)
{
	struct response *breach;

	ask_for_big(TCP_OPEN);
	breach = forged_part(PARTS);
	response_add_option(breach, FRAGMENT_CODE, bytes_of("\4\4", 2));
	expect_reset_by(breach);
}

SCENARIO(fragmented, other_count_does_not_mix)
{
	ask_for_big(TCP_OPEN);
	expect_reset_by(response_fragment(whole, FRAGMENT_CODE, PARTS, PARTS + 1));
}

static void set_aa(struct response *response)
{
	response->head.flags |= FLAG_AA;
}

static void change_server_cookie(struct response *response)
{
	response->cookie.bytes[CLIENT_COOKIE_SIZE] ^= 1;
}

SCENARIO(fragmented, other_header_or_cookie_does_not_mix)
{
	edit_fn *const edits[] = { set_aa, deny_name, change_server_cookie };

	for (size_t i = 0; i < COUNT_OF(edits); i++) {
		struct response *breach;

		ask_for_big(TCP_OPEN);
		breach = forged_part(PARTS);
		edits[i](breach);
		expect_reset_by(breach);
	}
}

SCENARIO(fragmented, two_contents_for_one_place_do_not_mix)
{
	ask_for_big(TCP_OPEN);
	deliver(forged_part(2));
	deliver_parts(1, PARTS);
	deliver(forged_part(2));
	deliver_parts(1, PARTS);
	expect_whole_over_tcp();
}

SCENARIO(fragmented, impossible_numbers_are_ignored)
{
	const struct bytes values[] = { bytes_of("\0\4", 2), bytes_of("\5\4", 2),
					bytes_of("\0\0", 2), bytes_of("\1\0", 2),
					bytes_of("\4", 1),   bytes_of("\4\4\4", 3) };

	ask_for_big(TCP_OPEN);
	deliver_parts(1, PARTS - 1);
	for (size_t i = 0; i < COUNT_OF(values); i++) {
		struct response *odd = forged_part(PARTS);

		odd->more_options.size = 0;
		response_add_option(odd, FRAGMENT_CODE, values[i]);
		deliver(odd);
	}
	expect_eq(sim.discards[DISCARD_BAD_FRAGMENT], COUNT_OF(values));
	deliver(part(PARTS));
	expect_whole_over_udp(REASON_UNSIGNED_DELEGATION);
}

static void change_id(struct response *response)
{
	response->head.id++;
}

SCENARIO(fragmented, forged_ones_neither_end_the_wait_nor_touch_the_set)
{
	edit_fn *const signs[] = { change_id, change_case, drop_cookie, spoil_cookie };

	for (size_t i = 0; i < COUNT_OF(signs); i++) {
		struct response *forgeries[3];

		ask_for_big(TCP_FILTERED);
		forgeries[0] = response_fragment(whole, FRAGMENT_CODE, 1, 1);
		forgeries[1] = forged_part(PARTS);
		forgeries[2] = forged_part(PARTS);
		forgeries[2]->head.flags ^= FLAG_TC;
		deliver_parts(1, PARTS - 1);
		for (size_t j = 0; j < COUNT_OF(forgeries); j++) {
			signs[i](forgeries[j]);
			deliver(forgeries[j]);
		}
		expect_waiting(call);
		deliver(part(PARTS));
		expect_whole(REASON_UNSIGNED_DELEGATION);
	}
}

SCENARIO(fragmented, cookie_is_required_even_of_a_server_not_known_to_send_one)
{
	tree_add_texts(BIG, TEXTS, TEXT_SIZE);
	warm_up("plain.example");
	call = start(BIG, .type = TYPE_TXT);
	whole = honest(last_query(.name = BIG));
	deliver_parts(1, PARTS);
	expect_whole_over_tcp();
}

SCENARIO(fragmented, replies_to_different_queries_do_not_mix)
{
	ask_for_big(TCP_FILTERED);
	deliver_parts(1, 2);
	advance(PATIENCE);
	whole = honest(nth_query(2, .name = BIG, .over = UDP));
	deliver_parts(3, 4);
	expect_waiting(call);
	deliver_parts(1, 2);
	expect_whole(REASON_UNSIGNED_DELEGATION);
}

SCENARIO(fragmented, first_cookie_asks_again_over_udp_while_tcp_is_tried)
{
	tree_add_texts(BIG_SIGNED, TEXTS, TEXT_SIZE);
	server(1)->cookies = server(1)->fragments = true;
	server(1)->tcp = TCP_FILTERED;
	call = resolve(BIG_SIGNED, .type = TYPE_TXT);
	whole = honest(last_query(.name = BIG_SIGNED));
	expect_whole(REASON_VALIDATED);
	expect_eq(call->took, 2 * ROUND_TRIP);
	expect_eq(queries(.name = BIG_SIGNED, .over = TCP), 1);
}

SCENARIO(fragmented, server_without_them_is_asked_over_tcp)
{
	tree_add_texts(BIG, 250, 244);
	call = start(BIG, .type = TYPE_TXT);
	whole = honest(last_query(.name = BIG));
	expect_whole_over_tcp();
}
