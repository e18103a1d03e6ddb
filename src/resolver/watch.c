#include "resolver/watch.h"

#include "base/memory.h"
#include "crypto/crypto.h"
#include "os/lock.h"
#include "os/log.h"
#include "os/random.h"

enum { CHECK_INTERVAL = 500 };

struct watch *watch_of_system(void)
{
	static struct watch system;

	return &system;
}

static bool copy_sources(const struct watch *watch, struct sources *copy, unsigned *edition)
{
	bool complete = true;

	lock_take();
	*edition = watch->edition;
	for (int i = 0; i < SOURCES; i++) {
		const char *text = watch->sources.text[i];

		copy->text[i] = text ? memory_copy_string(text) : NULL;
		complete &= !text || copy->text[i];
	}
	lock_release();
	return complete;
}

static void clear_sources(struct sources *sources)
{
	for (int i = 0; i < SOURCES; i++) {
		memory_free(sources->text[i]);
		sources->text[i] = NULL;
	}
}

static struct resolver *load(const struct watch *watch, uint64_t now, unsigned *edition)
{
	struct resolver *resolver = NULL;
	struct source_stamps stamps;
	struct settings settings;
	struct sources sources;
	uint64_t seed;

	/* The seed only spreads names over buckets, and cached answers need no randomness. */
	if (!random_fill(&seed, sizeof seed))
		seed = now;
	if (copy_sources(watch, &sources, edition)) {
		settings_load(&settings, &sources, &stamps);
		resolver = resolver_new(&settings, seed);
	}
	if (resolver) {
		const struct surroundings surroundings =
			surroundings_now(&resolver->settings, clock_now());

		resolver->stamps = stamps;
		shared_init(&resolver->shared, &resolver->settings, &surroundings);
	}
	clear_sources(&sources);
	return resolver;
}

static void announce(const struct settings *settings, uint64_t now)
{
	for (unsigned i = 0; i < settings->problem_count && settings->log != LOG_OFF; i++)
		if (log_admits(LOG_LEVEL_ERROR, now))
			log_write(LOG_LEVEL_ERROR, settings->problems[i]);
	if (settings->load_crypto_early)
		crypto_prepare();
}

/* Threads may load at once. The first to finish wins, so that they all share one cache. */
static struct resolver *replace(struct watch *watch, struct resolver *old, uint64_t now)
{
	unsigned edition;
	struct resolver *fresh = load(watch, now, &edition), *spare = fresh, *current;

	lock_take();
	if (fresh && watch->current == old && watch->edition == edition) {
		watch->current = fresh;
		atomic_fetch_add(&watch->epoch, old != NULL);
		spare = old;
	}
	current = watch->current ? watch->current : fresh;
	if (current)
		resolver_hold(current);
	lock_release();
	if (current && current == fresh)
		announce(&current->settings, now);
	resolver_release(spare);
	resolver_release(old);
	return current;
}

static bool is_outdated(const struct resolver *resolver)
{
	struct surroundings now;

	switch (settings_freshness(&resolver->settings, &resolver->stamps)) {
	case FILES_CHANGED:
		return true;
	case FILES_OUT_OF_REACH:
		return false;
	default:
		now = surroundings_now(&resolver->settings, clock_now());
		return surroundings_differ(&resolver->shared.surroundings, &now);
	}
}

struct resolver *watch_resolver(struct watch *watch, uint64_t now)
{
	struct resolver *resolver;
	bool due;

	lock_take();
	resolver = watch->current ? resolver_hold(watch->current) : NULL;
	due = now >= watch->next_check;
	if (due)
		watch->next_check = now + CHECK_INTERVAL;
	lock_release();
	if (resolver && !(due && is_outdated(resolver)))
		return resolver;
	return replace(watch, resolver, now);
}

bool watch_supply(struct watch *watch, enum source source, const char *text)
{
	char *copy = text ? memory_copy_string(text) : NULL, *replaced;
	struct resolver *outdated;

	if (text && !copy)
		return false;
	lock_take();
	replaced = watch->sources.text[source];
	watch->sources.text[source] = copy;
	watch->edition++;
	atomic_fetch_add(&watch->epoch, 1);
	outdated = watch->current;
	watch->current = NULL;
	lock_release();
	memory_free(replaced);
	resolver_release(outdated);
	return true;
}

bool watch_derive(struct watch *watch, const struct watch *base, const char *late_resolv,
		  const char *late_settings, unsigned *edition)
{
	return copy_sources(base, &watch->sources, edition) &&
	       watch_supply(watch, SOURCE_LATE_RESOLV, late_resolv) &&
	       watch_supply(watch, SOURCE_LATE_SETTINGS, late_settings);
}

void watch_hasten(struct watch *watch)
{
	lock_take();
	watch->next_check = 0;
	lock_release();
}

void watch_clear(struct watch *watch)
{
	resolver_release(watch->current);
	watch->current = NULL;
	clear_sources(&watch->sources);
}
