#include "serve/desk.h"

#include "clients.h"

static struct desk desk;
static struct watch watch;

/* A message that gets no reply is enough to make the desk look at its timer. */
static struct cookie_secrets secrets_at(uint64_t ms)
{
	const struct client client = { .address = *client_at("127.0.0.1") };

	cr_assert_not(desk_take(&desk, &client, zeros(1), (struct moment){ ms, DATE }));
	return desk.rules.secrets;
}

static bool same(const uint8_t a[16], const uint8_t b[16])
{
	return !memcmp(a, b, 16);
}

Test(desk, the_cookie_secret_changes_daily_and_the_last_one_is_kept)
{
	const uint64_t day = seconds_to_ms(24 * 3600), before = clock_ms();
	struct cookie_secrets first, second, third;
	uint64_t after;

	cr_assert(watch_supply(&watch, SOURCE_RESOLV, "nameserver 127.0.0.1") &&
		  watch_supply(&watch, SOURCE_SETTINGS, "shared-cache no"));
	cr_assert(!desk_open(&desk, &watch, &(struct access){ 0 }, 1));
	after = clock_ms();
	first = desk.rules.secrets;
	cr_assert(same(secrets_at(before + day - 1).current, first.current));
	second = secrets_at(after + day);
	cr_assert(!same(second.current, first.current) && same(second.previous, first.current));
	cr_assert(same(secrets_at(after + 2 * day - 1).current, second.current));
	third = secrets_at(after + 2 * day);
	cr_assert(!same(third.current, second.current) && same(third.previous, second.current));
	desk_close(&desk);
	watch_clear(&watch);
}
