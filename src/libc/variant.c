#include "libc/variant.h"

#include "base/memory.h"
#include "os/lock.h"

enum { IDLE_VARIANTS_MAX = 4 };

struct variant {
	struct variant *next;
	unsigned users, edition;
	size_t settings_at;
	struct watch watch;
	char resolv[]; /* and then the settings */
};

static struct variant *variants; /* latest first */

static void variant_free(struct variant *variant)
{
	if (variant)
		watch_clear(&variant->watch);
	memory_free(variant);
}

static struct variant *variant_new(const char *resolv, const char *settings)
{
	const size_t resolv_size = strlen(resolv) + 1, settings_size = strlen(settings) + 1;
	struct variant *variant = memory_zeroed(sizeof *variant + resolv_size + settings_size);

	if (!variant)
		return NULL;
	variant->settings_at = resolv_size;
	memcpy(variant->resolv, resolv, resolv_size);
	memcpy(variant->resolv + resolv_size, settings, settings_size);
	if (watch_derive(&variant->watch, watch_of_system(), resolv, settings, &variant->edition))
		return variant;
	variant_free(variant);
	return NULL;
}

static struct variant *find(const char *resolv, const char *settings)
{
	struct variant *variant = variants;

	while (variant && (variant->edition != watch_of_system()->edition ||
			   strcmp(variant->resolv, resolv) != 0 ||
			   strcmp(variant->resolv + variant->settings_at, settings) != 0))
		variant = variant->next;
	if (variant)
		variant->users++;
	return variant;
}

static struct variant *unlink_surplus(void)
{
	unsigned idle = 0;

	for (struct variant **link = &variants; *link; link = &(*link)->next) {
		struct variant *variant = *link;

		if (!variant->users && ++idle > IDLE_VARIANTS_MAX) {
			*link = variant->next;
			return variant;
		}
	}
	return NULL;
}

struct variant *variant_get(const char *resolv, const char *settings)
{
	struct variant *variant, *fresh;

	lock_take();
	variant = find(resolv, settings);
	lock_release();
	if (variant || !(fresh = variant_new(resolv, settings)))
		return variant;
	lock_take();
	variant = find(resolv, settings);
	if (!variant) {
		fresh->users = 1;
		fresh->next = variants;
		lock_order_stores();
		variant = variants = fresh;
		fresh = NULL;
	}
	lock_release();
	variant_free(fresh);
	return variant;
}

void variant_release(struct variant *variant)
{
	struct variant *surplus;

	if (!variant)
		return;
	lock_take();
	variant->users--;
	surplus = unlink_surplus();
	lock_release();
	variant_free(surplus);
}

struct watch *variant_watch(struct variant *variant)
{
	return &variant->watch;
}
