#include "wire/name.h"

#include "base/hash.h"
#include "base/radix.h"

void name_store(struct name_buf *buf, struct name name)
{
	memmove(buf->wire, name.wire, name.size);
	buf->size = name.size;
	buf->labels = name.labels;
}

/* Length bytes are at most 63, below every letter, so whole names can be folded blindly. */
void name_store_lower(struct name_buf *buf, struct name name)
{
	name_store(buf, name);
	for (unsigned i = 0; i < buf->size; i++)
		buf->wire[i] = ascii_lower(buf->wire[i]);
}

struct bytes name_first_label(struct name name)
{
	return bytes_of(name.wire + 1, name.wire[0]);
}

struct name name_parent(struct name name)
{
	unsigned skip = name.wire[0] + 1U;

	if (!name.labels)
		return name;
	return (struct name){ name.wire + skip, (uint8_t)(name.size - skip),
			      (uint8_t)(name.labels - 1) };
}

struct name name_suffix(struct name name, unsigned labels)
{
	while (name.labels > labels)
		name = name_parent(name);
	return name;
}

static int compare_folded(struct bytes a, struct bytes b)
{
	for (size_t i = 0; i < a.size && i < b.size; i++) {
		int order = ascii_lower(a.data[i]) - ascii_lower(b.data[i]);

		if (order)
			return order;
	}
	return (a.size > b.size) - (a.size < b.size);
}

/* ascii_lower on eight bytes at once. A byte's top bit ends up telling if it is a capital. */
static uint64_t lower_eight(uint64_t word)
{
	const uint64_t each = 0x0101010101010101, low = word & 0x7f * each;
	const uint64_t capitals =
		(low + (0x80 - 'A') * each) & ~(low + (0x7f - 'Z') * each) & ~word;

	return word | (capitals & 0x80 * each) >> 2;
}

bool name_equal(struct name a, struct name b)
{
	if (a.size != b.size)
		return false;
	if (!memcmp(a.wire, b.wire, a.size))
		return true;
	for (size_t at = 0; at < a.size; at += sizeof(uint64_t))
		if (lower_eight(word_at(name_bytes(a), at)) !=
		    lower_eight(word_at(name_bytes(b), at)))
			return false;
	return true;
}

bool name_within(struct name name, struct name zone)
{
	return name_equal(name_suffix(name, zone.labels), zone);
}

bool name_below(struct name name, struct name zone)
{
	return name.labels > zone.labels && name_within(name, zone);
}

/* Finds the difference nearest the root: its order, and how many labels follow it. */
static int last_difference(struct name a, struct name b, unsigned *shared)
{
	int order = 0;

	a = name_suffix(a, b.labels);
	b = name_suffix(b, a.labels);
	for (*shared = a.labels; a.labels; a = name_parent(a), b = name_parent(b)) {
		int here = compare_folded(name_first_label(a), name_first_label(b));

		if (here) {
			order = here;
			*shared = a.labels - 1U;
		}
	}
	return order;
}

unsigned name_shared_labels(struct name a, struct name b)
{
	unsigned shared;

	last_difference(a, b, &shared);
	return shared;
}

int name_compare(struct name a, struct name b)
{
	unsigned shared;
	int order = last_difference(a, b, &shared);

	return order ? order : a.labels - b.labels;
}

bool name_is_wildcard(struct name name)
{
	return name.wire[0] == 1 && name.wire[1] == '*';
}

bool name_is_hostname(struct name name)
{
	if (name.labels && name.wire[1] == '-')
		return false;
	for (; name.labels; name = name_parent(name)) {
		struct bytes label = name_first_label(name);

		for (size_t i = 0; i < label.size; i++) {
			uint8_t c = label.data[i];

			if (!ascii_is_letter(c) && !ascii_is_digit(c) && c != '-' && c != '_')
				return false;
		}
	}
	return true;
}

bool name_join(struct name_buf *out, struct name head, unsigned keep, struct name tail)
{
	size_t kept = (size_t)head.size - name_suffix(head, head.labels - keep).size;

	if (kept + tail.size > NAME_WIRE_MAX)
		return false;
	memcpy(out->wire, head.wire, kept);
	memcpy(out->wire + kept, tail.wire, tail.size);
	out->size = (uint8_t)(kept + tail.size);
	out->labels = (uint8_t)(keep + tail.labels);
	return true;
}

bool name_wildcard_of(struct name_buf *out, struct name parent)
{
	return name_join(out, (struct name){ (const uint8_t *)"\1*", 3, 1 }, 1, parent);
}

/* Returns the next byte of a label, or -1 for a faulty escape. */
static int take_byte(const char **text)
{
	const uint8_t *at = (const uint8_t *)*text;
	int value;

	if (at[0] != '\\') {
		*text += 1;
		return at[0];
	}
	if (!ascii_is_digit(at[1])) {
		*text += 2;
		return at[1] ? at[1] : -1;
	}
	if (!ascii_is_digit(at[2]) || !ascii_is_digit(at[3]))
		return -1;
	*text += 4;
	value = (at[1] - '0') * 100 + (at[2] - '0') * 10 + (at[3] - '0');
	return value > UINT8_MAX ? -1 : value;
}

bool name_parse(struct name_buf *out, const char *text, bool *absolute)
{
	bool dotted = !strcmp(text, ".");
	size_t size = 0;

	if (!*text)
		return false;
	text += dotted;
	for (out->labels = 0; *text; out->labels++) {
		size_t start = size++;

		while (*text && *text != '.') {
			int byte = take_byte(&text);

			if (byte < 0 || size - start > LABEL_MAX || size >= NAME_WIRE_MAX - 1)
				return false;
			out->wire[size++] = (uint8_t)byte;
		}
		if (size == start + 1)
			return false;
		out->wire[start] = (uint8_t)(size - start - 1);
		dotted = *text == '.';
		text += dotted;
	}
	out->wire[size++] = 0;
	out->size = (uint8_t)size;
	if (absolute)
		*absolute = dotted;
	return true;
}

void name_print_host(struct text *text, struct name name)
{
	if (!name.labels)
		text_char(text, '.');
	for (; name.labels; name = name_parent(name)) {
		text_escaped(text, name_first_label(name), ". \"();@$");
		if (name.labels > 1)
			text_char(text, '.');
	}
}

void name_print(struct text *text, struct name name)
{
	name_print_host(text, name);
	if (name.labels)
		text_char(text, '.');
}

bool name_for_address(struct name_buf *out, struct bytes address)
{
	char buffer[80], pair[3];
	struct text text = text_over(buffer, sizeof buffer);

	if (address.size != 4 && address.size != 16)
		return false;
	for (size_t i = address.size; i--;) {
		if (address.size == 4) {
			text_number(&text, address.data[i], 0);
		} else {
			struct text hex = text_over(pair, sizeof pair);

			radix_encode(&hex, RADIX_16, bytes_of(&address.data[i], 1));
			text_char(&text, pair[1]);
			text_char(&text, '.');
			text_char(&text, pair[0]);
		}
		text_char(&text, '.');
	}
	text_add(&text, address.size == 4 ? "in-addr.arpa" : "ip6.arpa");
	return name_parse(out, buffer, NULL);
}

uint64_t name_hash(struct name name, uint64_t seed)
{
	for (size_t at = 0; at < name.size; at += sizeof(uint64_t))
		seed = hash_word(seed, lower_eight(word_at(name_bytes(name), at)));
	return seed;
}
