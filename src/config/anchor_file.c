#include "config/anchor_file.h"

#include "base/radix.h"

enum { ANCHOR_RDATA_MAX = 1100 };

/*
 * Cuts off one entry, which parentheses may spread over several lines, and blanks its comments
 * and parentheses. *lines counts the lines that it ends.
 */
static char *take_entry(char **rest, unsigned *lines, bool *balanced)
{
	char *entry = *rest, *at;
	bool in_comment = false;
	int depth = 0;

	for (at = entry; *at && (*at != '\n' || depth > 0); at++) {
		*lines += *at == '\n';
		in_comment =
			*at != '\n' && (in_comment || *at == ';' || (*at == '#' && at == entry));
		if (!in_comment)
			depth += (*at == '(') - (*at == ')');
		if (in_comment || *at == '(' || *at == ')')
			*at = ' ';
	}
	*lines += 1;
	*balanced = depth == 0;
	*rest = *at ? at + 1 : at;
	*at = '\0';
	return entry;
}

/* Skips a TTL and a class, in either order. */
static const char *take_type(char **rest)
{
	const char *word = text_take_word(rest);

	for (int i = 0; i < 2 && word; i++)
		if (ascii_is_digit((uint8_t)*word) || ascii_same(word, "IN"))
			word = text_take_word(rest);
	return word;
}

/* Both types are a 16-bit number, two 8-bit numbers, and digits that blanks may interrupt. */
static size_t parse_rdata(char *rest, uint16_t type, uint8_t out[ANCHOR_RDATA_MAX])
{
	struct writer writer = writer_over(out, ANCHOR_RDATA_MAX);
	size_t length = 0, size;
	uint64_t numbers[3];

	for (size_t i = 0; i < 3; i++)
		if (!text_to_number(text_take_word(&rest), i ? UINT8_MAX : UINT16_MAX, &numbers[i]))
			return 0;
	writer_u16(&writer, (uint16_t)numbers[0]);
	writer_u8(&writer, (uint8_t)numbers[1]);
	writer_u8(&writer, (uint8_t)numbers[2]);
	for (const char *at = rest; *at; at++)
		if (!strchr(" \t\r\n", *at))
			rest[length++] = *at;
	size = radix_decode(type == TYPE_DS ? RADIX_16 : RADIX_64, bytes_of(rest, length),
			    out + writer.size, ANCHOR_RDATA_MAX - writer.size);
	return size ? writer.size + size : 0;
}

/* Returns the fault, or NULL. An entry that starts with a blank keeps the previous `owner`. */
static const char *parse_entry(struct settings *settings, char *entry, struct name_buf *owner)
{
	struct record record = { .class = CLASS_IN };
	uint8_t rdata[ANCHOR_RDATA_MAX];
	const char *type;

	if (!entry[strspn(entry, " \t\r\n")] || !strncmp(entry, "$TTL", 4))
		return NULL;
	if (*entry == '$' || *entry == '@')
		return "write each owner name in full";
	if (!(owner->size && strchr(" \t", *entry)) &&
	    !name_parse(owner, text_take_word(&entry), NULL)) {
		owner->size = 0;
		return "not a domain name";
	}
	type = take_type(&entry);
	if (!type || !rrtype_parse(type, &record.type) ||
	    (record.type != TYPE_DS && record.type != TYPE_DNSKEY))
		return "expected a DS or DNSKEY record";
	name_store_lower(owner, name_of(owner));
	record.owner = name_of(owner);
	record.rdata = bytes_of(rdata, parse_rdata(entry, record.type, rdata));
	if (!record.rdata.size)
		return record.type == TYPE_DS
			       ? "expected a key tag, algorithm, digest type and digest"
			       : "expected flags, a protocol, an algorithm and a key";
	settings_add_anchor(settings, &record);
	return NULL;
}

void anchor_file_parse(struct settings *settings, char *text, const char *path)
{
	struct name_buf owner = { 0 };
	unsigned lines = 0;

	while (*text) {
		struct origin origin = { path, lines + 1 };
		bool balanced;
		char *entry = take_entry(&text, &lines, &balanced);
		const char *fault =
			balanced ? parse_entry(settings, entry, &owner) : "unbalanced parentheses";

		if (fault) {
			settings_complain(settings, origin, NULL, fault);
			settings->anchors_faulty = true;
		}
	}
	if (!settings->anchor_count && !settings->anchors_faulty) {
		settings_complain(settings, (struct origin){ path, 0 }, NULL, "no trust anchor");
		settings->anchors_faulty = true;
	}
}

void anchor_file_built_in(struct settings *settings)
{
	char text[] =
		". DS 20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D\n"
		". DS 38696 8 2 683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16\n";

	anchor_file_parse(settings, text, "built-in");
}
