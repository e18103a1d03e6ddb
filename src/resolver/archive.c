#include "resolver/archive.h"

#include "exchange/knowledge.h"

void archive_init(struct archive *archive, struct resolver *resolver)
{
	*archive = (struct archive){ .resolver = resolver };
	shared_begin(&archive->visit, resolver ? &resolver->shared : NULL);
}

static void share_servers(struct archive *archive)
{
	uint8_t buffer[KNOWLEDGE_SIZE_MAX];
	struct writer knowledge = writer_over(buffer, sizeof buffer);
	const struct moment now = clock_now();

	knowledge_export(&archive->resolver->upstream, &knowledge, now.ms);
	if (knowledge.size && !knowledge.failed)
		shared_add_servers(&archive->visit, writer_since(&knowledge, 0), now);
}

void archive_close(struct archive *archive)
{
	if (!archive->resolver || !shared_is_on(&archive->resolver->shared))
		return;
	for (size_t i = 0; i < archive->pending_count; i++) {
		shared_add(&archive->visit, archive->pending[i], clock_now());
		answer_release(archive->pending[i]);
	}
	archive->pending_count = 0;
	if (archive->socket_checked && !archive->elsewhere)
		share_servers(archive);
	shared_end(&archive->visit);
}

const struct answer *archive_recall(struct archive *archive, struct name name, uint16_t type)
{
	struct upstream *upstream = &archive->resolver->upstream;
	const struct answer *answer;
	struct moment now;

	if (!shared_is_on(&archive->resolver->shared))
		return NULL;
	now = clock_now();
	answer = shared_find(&archive->visit, name, type, now);
	/* Only a miss leads to a query. */
	if (!answer && knowledge_is_wanted(upstream))
		knowledge_import(upstream, shared_find_servers(&archive->visit, now), now.ms);
	return answer;
}

void archive_remember(struct archive *archive, const struct answer *answer)
{
	if (!shared_is_on(&archive->resolver->shared) || archive->elsewhere)
		return;
	if (archive->pending_count == ARCHIVE_PENDING_MAX)
		archive_close(archive);
	archive->pending[archive->pending_count++] = answer_hold(answer);
}

void archive_note_socket(struct archive *archive, int fd)
{
	const struct shared_store *store = &archive->resolver->shared;

	if (!shared_is_on(store) || archive->socket_checked)
		return;
	archive->socket_checked = true;
	archive->elsewhere = store->surroundings.namespace_by_socket &&
			     runtime_namespace_of(fd) != store->surroundings.network_namespace;
}
