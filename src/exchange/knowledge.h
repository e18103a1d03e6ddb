/* What is known of the servers, as bytes for other processes. Call without the lock. */
#ifndef STUBBORN_EXCHANGE_KNOWLEDGE_H
#define STUBBORN_EXCHANGE_KNOWLEDGE_H

#include "exchange/upstream.h"

enum { KNOWLEDGE_SIZE_MAX = 128 * SERVERS_MAX };

/* Writes nothing unless something worth sharing was learnt since the last call. */
void knowledge_export(struct upstream *upstream, struct writer *out, uint64_t now);

/* True only the first time: then it is worth looking for something to import. */
bool knowledge_is_wanted(struct upstream *upstream);

/* Ignores faulty bytes, and servers that this process has asked already. */
void knowledge_import(struct upstream *upstream, struct bytes knowledge, uint64_t now);

#endif
