/* Domain names, checked once and kept in uncompressed wire form. Comparisons ignore case. */
#ifndef STUBBORN_WIRE_NAME_H
#define STUBBORN_WIRE_NAME_H

#include "base/text.h"

enum {
	NAME_WIRE_MAX = 255,
	LABEL_MAX = 63,
	NAME_TEXT_MAX = 1025, /* every byte escaped, and the terminator */
};

/* A view of a well-formed name. The root has size 1 and no labels. */
struct name {
	const uint8_t *wire;
	uint8_t size, labels;
};

/* Storage for one name. */
struct name_buf {
	uint8_t size, labels;
	uint8_t wire[NAME_WIRE_MAX];
};

#define NAME_ROOT ((struct name){ (const uint8_t *)"", 1, 0 })

static inline struct name name_of(const struct name_buf *buf)
{
	return (struct name){ buf->wire, buf->size, buf->labels };
}

static inline struct bytes name_bytes(struct name name)
{
	return bytes_of(name.wire, name.size);
}

/* `name` may be a view into `buf`. */
void name_store(struct name_buf *buf, struct name name);
void name_store_lower(struct name_buf *buf, struct name name);

struct bytes name_first_label(struct name name);

/* The last `labels` labels, or the whole name if it has fewer. */
struct name name_suffix(struct name name, unsigned labels);

/* The root is its own parent. */
struct name name_parent(struct name name);

bool name_equal(struct name a, struct name b);

/* Within includes `zone` itself; below does not. */
bool name_within(struct name name, struct name zone);
bool name_below(struct name name, struct name zone);

/* How many trailing labels the two share. */
unsigned name_shared_labels(struct name a, struct name b);

/* Canonical order (RFC 4034 6.1). */
int name_compare(struct name a, struct name b);

/* For tables. Equal names hash alike. */
uint64_t name_hash(struct name name, uint64_t seed);

bool name_is_wildcard(struct name name);

/* Letters, digits, '-' and '_' only, and no leading '-': safe to hand to any program. */
bool name_is_hostname(struct name name);

/* The first `keep` labels of `head`, then `tail`. False if too long. `out` may not overlap. */
MUST_CHECK bool name_join(struct name_buf *out, struct name head, unsigned keep, struct name tail);
MUST_CHECK bool name_wildcard_of(struct name_buf *out, struct name parent);

/* Zone-file syntax. *absolute, if wanted, tells whether the text ended in a dot. */
MUST_CHECK bool name_parse(struct name_buf *out, const char *text, bool *absolute);

/* Escaped, so it is safe to print. Only name_print adds the final dot. */
void name_print(struct text *text, struct name name);
void name_print_host(struct text *text, struct name name);

/* The in-addr.arpa name of 4 bytes, or the ip6.arpa name of 16. */
MUST_CHECK bool name_for_address(struct name_buf *out, struct bytes address);

#endif
