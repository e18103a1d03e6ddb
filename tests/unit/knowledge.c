#include "exchange/knowledge.h"
#include "support/values.h"

enum { NOW = 1000, RECHECK = 15, RECHECK_MS = 15000, LAST = SERVERS_MAX - 1 };

static const struct settings settings = { .server_count = SERVERS_MAX,
					  .timeout = 5,
					  .recheck_interval = RECHECK };
static const uint8_t first_cookie[CLIENT_COOKIE_SIZE] = { 1 },
		     second_cookie[CLIENT_COOKIE_SIZE] = { 2 };
static struct upstream teacher = { .settings = &settings };

static struct bytes exported(uint64_t now)
{
	struct writer out = writer_over(scratch(KNOWLEDGE_SIZE_MAX), KNOWLEDGE_SIZE_MAX);

	knowledge_export(&teacher, &out, now);
	cr_assert_not(out.failed);
	return copy_of(writer_since(&out, 0));
}

static struct upstream *pupil_of(struct bytes knowledge, uint64_t now)
{
	struct upstream *pupil = scratch(sizeof *pupil);

	pupil->settings = &settings;
	knowledge_import(pupil, knowledge, now);
	return pupil;
}

static struct server_health health_of(struct upstream *upstream, unsigned server, uint64_t now)
{
	struct server_health health[SERVERS_MAX];

	upstream_survey(upstream, now, health);
	return health[server];
}

static void teach_longest_cookie(unsigned server)
{
	struct cookie cookie = upstream_manners(&teacher, server, false, first_cookie, NOW).cookie;

	cookie.size = sizeof cookie.bytes;
	cookie.bytes[cookie.size - 1] = (uint8_t)server;
	upstream_learn_cookie(&teacher, server, &cookie);
}

Test(knowledge, only_news_is_exported)
{
	cr_assert_eq(exported(NOW).size, 0);
	upstream_unreachable(&teacher, 0, NOW);
	cr_assert_gt(exported(NOW).size, 0);
	cr_assert_eq(exported(NOW).size, 0);
}

Test(knowledge, it_is_wanted_once)
{
	cr_assert(knowledge_is_wanted(&teacher));
	cr_assert_not(knowledge_is_wanted(&teacher));
}

Test(knowledge, a_belief_ends_when_it_would_have_ended)
{
	/* The second lasts across the point at which 32 bits of the clock wrap. */
	const uint64_t starts[] = { NOW, UINT32_MAX - (uint64_t)NOW, (uint64_t)UINT32_MAX * 3 };

	for (size_t i = 0; i < COUNT_OF(starts); i++) {
		const uint64_t end = starts[i] + RECHECK_MS;
		struct upstream *pupil;
		struct bytes knowledge;

		upstream_unreachable(&teacher, LAST, starts[i]);
		knowledge = exported(starts[i]);
		pupil = pupil_of(knowledge, starts[i] + 1);
		cr_assert(health_of(pupil, LAST, end - 1).down);
		cr_assert(!health_of(pupil, 0, end - 1).down && !health_of(pupil, LAST, end).down);
		cr_assert_not(health_of(pupil_of(knowledge, end + 1), LAST, end + 1).down);
	}
}

Test(knowledge, a_quirk_keeps_its_server_and_its_kind_of_name)
{
	struct upstream *pupil;

	upstream_learn_quirk(&teacher, 1, true, QUIRK_CHANGES_CASE, NOW);
	pupil = pupil_of(exported(NOW), NOW);
	for (unsigned server = 0; server < SERVERS_MAX; server++)
		for (int local = 0; local < 2; local++)
			for (int quirk = 0; quirk < QUIRKS; quirk++)
				cr_assert_eq(
					upstream_manners(pupil, server, local, first_cookie, NOW)
						.has[quirk],
					server == 1 && local && quirk == QUIRK_CHANGES_CASE);
}

Test(knowledge, the_longest_cookies_of_all_servers_carry_over)
{
	struct upstream *pupil;

	for (unsigned server = 0; server < SERVERS_MAX; server++)
		teach_longest_cookie(server);
	pupil = pupil_of(exported(NOW), NOW);
	for (unsigned server = 0; server < SERVERS_MAX; server++) {
		const struct server_manners manners =
			upstream_manners(pupil, server, false, second_cookie, NOW);

		cr_assert(manners.sends_cookies);
		cr_assert_arr_eq(&manners.cookie, &teacher.servers[server].cookie,
				 sizeof manners.cookie);
	}
}

Test(knowledge, a_slow_reply_does_not_make_others_more_patient)
{
	const uint32_t usual = health_of(&teacher, 0, NOW).patience;
	struct upstream *pupil;

	upstream_heard(&teacher, 0, 3000);
	upstream_heard(&teacher, 1, 1);
	pupil = pupil_of(exported(NOW), NOW);
	cr_assert_leq(health_of(pupil, 0, NOW).patience, usual);
	cr_assert_lt(health_of(pupil, 1, NOW).patience, usual);
}

Test(knowledge, a_server_that_was_asked_already_is_left_alone)
{
	struct upstream pupil = { .settings = &settings };

	upstream_unreachable(&teacher, 0, NOW);
	upstream_unreachable(&teacher, 1, NOW);
	upstream_manners(&pupil, 0, false, second_cookie, NOW);
	knowledge_import(&pupil, exported(NOW), NOW);
	cr_assert(!health_of(&pupil, 0, NOW).down && health_of(&pupil, 1, NOW).down);
}

Test(knowledge, a_server_whose_bytes_are_cut_short_is_ignored)
{
	struct bytes whole;

	upstream_unreachable(&teacher, LAST, NOW);
	whole = exported(NOW);
	for (size_t size = 0; size <= whole.size; size++)
		cr_assert_eq(
			health_of(pupil_of(copy_of(bytes_of(whole.data, size)), NOW), LAST, NOW)
				.down,
			size == whole.size);
}

Test(knowledge, no_altered_byte_gives_a_lasting_belief_or_a_faulty_cookie)
{
	const uint64_t later = NOW + 300000;
	struct bytes whole;

	teach_longest_cookie(0);
	whole = exported(NOW);
	for (size_t offset = 0; offset < whole.size / 4; offset++) {
		for (unsigned value = 0; value <= UINT8_MAX; value += 5) {
			struct upstream *pupil = pupil_of(with_byte(whole, offset, value), NOW);
			struct server_manners manners =
				upstream_manners(pupil, 0, false, second_cookie, NOW);

			cr_assert(manners.cookie.size >= CLIENT_COOKIE_SIZE &&
				  manners.cookie.size <= sizeof manners.cookie.bytes);
			manners = upstream_manners(pupil, 0, false, second_cookie, later);
			cr_assert(!memchr(manners.has, true, sizeof manners.has) &&
				  !health_of(pupil, 0, later).down);
		}
	}
}

Test(knowledge, a_belief_is_not_prolonged_while_it_lasts)
{
	for (uint64_t now = NOW; now < NOW + RECHECK_MS; now += RECHECK_MS - 1) {
		upstream_learn_quirk(&teacher, 0, false, QUIRK_CHANGES_CASE, now);
		upstream_note_stripping(&teacher, now);
	}
	cr_assert_not(upstream_manners(&teacher, 0, false, first_cookie, NOW + RECHECK_MS)
			      .has[QUIRK_CHANGES_CASE]);
	cr_assert_not(upstream_is_stripping(&teacher, NOW + RECHECK_MS));
}

Test(knowledge, a_late_reply_does_not_bring_an_old_cookie_back)
{
	struct cookie old = { .size = sizeof old.bytes, .bytes = { 2 } };

	upstream_manners(&teacher, 0, false, first_cookie, NOW);
	upstream_learn_cookie(&teacher, 0, &old);
	cr_assert_eq(upstream_manners(&teacher, 0, false, first_cookie, NOW).cookie.size,
		     CLIENT_COOKIE_SIZE);
}

Test(knowledge, no_cookie_for_a_local_name_excuses_none_for_others)
{
	teach_longest_cookie(0);
	upstream_learn_quirk(&teacher, 0, true, QUIRK_OMITS_COOKIE, NOW);
	cr_assert(upstream_manners(&teacher, 0, false, first_cookie, NOW).sends_cookies);
}

Test(knowledge, a_server_that_was_down_starts_afresh)
{
	upstream_overtaken(&teacher, 0, NOW, NOW + 5000);
	cr_assert(health_of(&teacher, 0, NOW + 5000).down);
	cr_assert_eq(health_of(&teacher, 0, NOW + 5000 + RECHECK_MS).silence, 0);
}
