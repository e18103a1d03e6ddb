/* A fast hash for tables, fingerprints and checksums. It is no defence against a forger. */
#ifndef STUBBORN_BASE_HASH_H
#define STUBBORN_BASE_HASH_H

#include "base/bytes.h"

static inline uint64_t hash_word(uint64_t hash, uint64_t word)
{
	hash = (hash ^ word) * 0x9e3779b97f4a7c15;
	hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93;
	return hash ^ hash >> 32;
}

/* Up to eight bytes from `offset` on, as one word. */
static inline uint64_t word_at(struct bytes bytes, size_t offset)
{
	uint64_t word = 0;

	if (bytes.size - offset >= sizeof word)
		memcpy(&word, bytes.data + offset, sizeof word);
	else
		for (size_t i = offset; i < bytes.size; i++)
			word = word << 8 | bytes.data[i];
	return word;
}

static inline uint64_t hash_bytes(uint64_t hash, struct bytes bytes)
{
	hash += bytes.size + 1;
	for (size_t at = 0; at < bytes.size; at += sizeof(uint64_t))
		hash = hash_word(hash, word_at(bytes, at));
	return hash;
}

#endif
