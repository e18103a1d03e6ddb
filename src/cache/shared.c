#include "cache/shared.h"

#include "base/hash.h"
#include "base/memory.h"
#include "cache/image.h"
#include "crypto/crypto.h"
#include "os/lock.h"

enum {
	/* Raise it with any change to a format or to the rules of validation. */
	FORMAT = 1,
	PAGES = 256,
	NO_PAGE = PAGES,
	RETRY_INTERVAL = MS_PER_SECOND,
	SERVERS_TTL = 300,
	CLOCK_STEP = 5, /* seconds; NTP slews less than this rather than stepping */
};

struct shared_buffers {
	uint8_t page[PAGE_SIZE_BYTES], image[PAGE_CONTENT_MAX];
};

static bool shares(const struct settings *settings)
{
	return settings->shared_cache && settings->cache_size && !settings->servers_faulty &&
	       !settings->anchors_faulty;
}

struct surroundings surroundings_now(const struct settings *settings, struct moment now)
{
	struct surroundings surroundings = { .flush_mark = runtime_flush_mark(),
					     .boot_date =
						     now.date - (int64_t)(now.ms / MS_PER_SECOND) };

	if (shares(settings))
		surroundings.network_namespace =
			runtime_namespace(&surroundings.namespace_by_socket);
	return surroundings;
}

bool surroundings_differ(const struct surroundings *a, const struct surroundings *b)
{
	/* A process that is out of descriptors cannot tell its namespace, which has not changed. */
	const bool comparable = a->network_namespace && b->network_namespace &&
				a->namespace_by_socket == b->namespace_by_socket;

	return a->flush_mark != b->flush_mark ||
	       (comparable && a->network_namespace != b->network_namespace) ||
	       a->boot_date - b->boot_date > CLOCK_STEP || b->boot_date - a->boot_date > CLOCK_STEP;
}

static uint64_t context_of(const struct settings *settings, const struct surroundings *surroundings)
{
	const uint64_t numbers[] = {
		FORMAT,
		REASONS,
		crypto_knows_algorithm(ALGORITHM_ED25519),
		surroundings->flush_mark,
		surroundings->network_namespace,
		settings->dnssec,
		settings->private_names,
		settings->legacy_algorithms,
		(uint64_t)settings->validation_time,
		settings->cookies,
		settings->random_case,
		settings->hold_on,
		settings->use_tcp,
		settings->recheck_interval,
		settings->server_count,
		settings->anchor_count,
		settings->insecure.count,
	};
	uint64_t hash = hash_bytes(0, bytes_of(PACKAGE_VERSION, sizeof PACKAGE_VERSION));

	hash = hash_bytes(hash, bytes_of(numbers, sizeof numbers));
	for (unsigned i = 0; i < settings->server_count; i++)
		hash = hash_bytes(hash, bytes_of(&settings->servers[i],
						 endpoint_size(&settings->servers[i])));
	for (size_t i = 0; i < settings->anchor_count; i++)
		hash = hash_bytes(
			name_hash(settings->anchors[i].owner, hash + settings->anchors[i].type),
			settings->anchors[i].rdata);
	for (size_t i = 0; i < settings->insecure.count; i++)
		hash = name_hash(name_of(&settings->insecure.at[i].name),
				 hash_word(hash, (uint64_t)settings->insecure.at[i].until));
	return hash | 1;
}

void shared_init(struct shared_store *store, const struct settings *settings,
		 const struct surroundings *surroundings)
{
	*store = (struct shared_store){ .surroundings = *surroundings };
	if (shares(settings) && surroundings->network_namespace)
		store->context = context_of(settings, surroundings);
}

void shared_begin(struct shared_visit *visit, struct shared_store *store)
{
	*visit = (struct shared_visit){ .store = store, .fd = -1, .page_index = NO_PAGE };
}

static void write_back(struct shared_visit *visit)
{
	if (visit->dirty)
		runtime_write(visit->fd, visit->page_index * PAGE_SIZE_BYTES,
			      bytes_of(visit->buffers->page, PAGE_SIZE_BYTES));
	visit->dirty = false;
}

void shared_end(struct shared_visit *visit)
{
	write_back(visit);
	if (visit->fd >= 0)
		runtime_close(visit->fd);
	memory_free(visit->buffers);
	shared_begin(visit, visit->store);
}

static void open_file(struct shared_visit *visit, uint64_t now)
{
	struct shared_store *store = visit->store;
	struct runtime_file file;
	bool due;

	visit->tried = true;
	lock_take();
	file = store->file;
	due = now >= store->retry_time;
	lock_release();
	if (!due || !(visit->buffers = memory_alloc(sizeof *visit->buffers)))
		return;
	visit->fd = runtime_open(&file);
	lock_take();
	store->file = file;
	store->retry_time = visit->fd < 0 ? now + RETRY_INTERVAL : 0;
	lock_release();
}

/*
 * All types of a name share a page, so both address families cost one read and one write. A page
 * that another process wrote in between is overwritten, which loses entries and nothing more.
 */
static bool turn_to(struct shared_visit *visit, struct name name, uint64_t now)
{
	size_t index;

	if (!visit->store->context)
		return false;
	if (!visit->tried)
		open_file(visit, now);
	if (visit->fd < 0)
		return false;
	index = name_hash(name, visit->store->context) % PAGES;
	if (index != visit->page_index) {
		write_back(visit);
		visit->page_index = index;
		runtime_read(visit->fd, index * PAGE_SIZE_BYTES, visit->buffers->page,
			     PAGE_SIZE_BYTES);
	}
	return true;
}

static bool find(struct shared_visit *visit, struct name name, uint16_t type, struct moment now,
		 struct page_entry *out)
{
	const struct page_key key = { visit->store->context, name, type };

	return turn_to(visit, name, now.ms) && page_find(visit->buffers->page, &key, now, out);
}

const struct answer *shared_find(struct shared_visit *visit, struct name name, uint16_t type,
				 struct moment now)
{
	struct page_entry entry;

	return find(visit, name, type, now, &entry)
		       ? image_read(entry.content, name, type, entry.born)
		       : NULL;
}

void shared_add(struct shared_visit *visit, const struct answer *answer, struct moment now)
{
	const struct page_key key = { visit->store->context, answer->name, answer->type };
	struct writer image;

	if (!reason_passes(answer->reason) || !answer->ttl || !turn_to(visit, answer->name, now.ms))
		return;
	image = writer_over(visit->buffers->image, PAGE_CONTENT_MAX);
	image_write(&image, answer);
	if (image.failed)
		return;
	page_put(visit->buffers->page, &key,
		 &(struct page_entry){ writer_since(&image, 0), answer->born, answer->ttl }, now);
	visit->dirty = true;
}

/* Type 0 is never asked for. */
struct bytes shared_find_servers(struct shared_visit *visit, struct moment now)
{
	struct page_entry entry;

	return find(visit, NAME_ROOT, 0, now, &entry) ? entry.content : bytes_of(NULL, 0);
}

void shared_add_servers(struct shared_visit *visit, struct bytes knowledge, struct moment now)
{
	const struct page_key key = { visit->store->context, NAME_ROOT, 0 };

	if (!turn_to(visit, NAME_ROOT, now.ms))
		return;
	page_put(visit->buffers->page, &key, &(struct page_entry){ knowledge, now.ms, SERVERS_TTL },
		 now);
	visit->dirty = true;
}
