/* A lookup's way to what other processes know, through the shared cache. Drivers provide one. */
#ifndef STUBBORN_RESOLVER_ARCHIVE_H
#define STUBBORN_RESOLVER_ARCHIVE_H

#include "resolver/resolver.h"

enum { ARCHIVE_PENDING_MAX = 16 };

struct archive {
	struct resolver *resolver;
	struct shared_visit visit;
	/* Written together at the end, so that no descriptor is held while the lookup waits. */
	const struct answer *pending[ARCHIVE_PENDING_MAX];
	size_t pending_count;
	/* The thread is in another network namespace, so what it learns is not for this one. */
	bool elsewhere, socket_checked;
};

/* Makes no system call. */
void archive_init(struct archive *archive, struct resolver *resolver);

/* Writes what is pending and closes the file. The archive may be used again. */
void archive_close(struct archive *archive);

/* For the caller to release, or NULL. */
MUST_CHECK const struct answer *archive_recall(struct archive *archive, struct name name,
					       uint16_t type);
void archive_remember(struct archive *archive, const struct answer *answer);

/* To be told of each socket that a query goes out on. */
void archive_note_socket(struct archive *archive, int fd);

#endif
