#include "serve/amend.h"

#include <stdio.h>

#include "serve/heap.h"

enum { REVIEW_INTERVAL = 500 }; /* ms */

static unsigned own_servers(const struct doors *doors, const struct settings *settings)
{
	unsigned own = 0;

	for (unsigned i = 0; i < settings->server_count; i++)
		own |= (unsigned)doors_include(doors, &settings->servers[i]) << i;
	return own;
}

static bool may_ask_any(const struct settings *settings, unsigned servers)
{
	unsigned asked = ~settings->special_servers | settings->fallback_servers;

	for (size_t i = 0; i < settings->routes.count; i++)
		asked |= settings->routes.at[i].servers;
	return asked & servers;
}

static void shun_own_addresses(const struct doors *doors, struct settings *settings)
{
	const unsigned own = own_servers(doors, settings);

	settings->special_servers |= own;
	settings->fallback_servers &= ~own;
	for (size_t i = 0; i < settings->routes.count; i++)
		settings->routes.at[i].servers &= ~own;
	if (own && settings->special_servers == (1U << settings->server_count) - 1)
		fputs("stubborn: the only name server is this listener, so lookups will fail: add "
		      "`nameserver ADDRESS` to " SYSCONFDIR "/stubborn.conf\n",
		      stderr);
}

static void amend(const struct watch *watch, struct settings *settings)
{
	if (settings->incomplete)
		return;
	for (unsigned i = 0; i < settings->problem_count; i++)
		fprintf(stderr, "stubborn: %s\n", settings->problems[i]);
	shun_own_addresses(((const struct amended_watch *)watch)->doors, settings);
	/* Any process of the user that it runs as could write there, and so answer for the host. */
	settings->shared_cache = false;
	/* These are for a program's own calls, and its libc applies them. */
	settings->no_aaaa = settings->no_reload = false;
	/* The files may be out of reach once privileges are dropped. */
	settings->load_crypto_early = true;
	if (!settings->cache_size_given)
		settings->cache_size = DEFAULT_CACHE_SIZE;
	heap_allow_cache(settings->cache_size);
}

void amended_watch_init(struct amended_watch *watch, const struct doors *doors)
{
	*watch = (struct amended_watch){ .watch.amend = amend, .doors = doors };
}

void amended_watch_review(struct amended_watch *watch, uint64_t now)
{
	struct resolver *resolver;

	if (now < watch->next_review)
		return;
	watch->next_review = now + REVIEW_INTERVAL;
	resolver = watch_resolver(&watch->watch, now);
	if (resolver &&
	    may_ask_any(&resolver->settings, own_servers(watch->doors, &resolver->settings)) &&
	    watch_renew(&watch->watch, now))
		fputs("stubborn: a name server's address has become this listener's\n", stderr);
	resolver_release(resolver);
}
