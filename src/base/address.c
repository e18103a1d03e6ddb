#include "base/address.h"

enum { GROUPS = 8, IPV4_GROUP = 6 };

static void print_ipv4(struct text *text, const uint8_t *address)
{
	for (size_t i = 0; i < 4; i++) {
		text_add(text, i ? "." : "");
		text_number(text, address[i], 0);
	}
}

static unsigned group_at(const uint8_t *address, size_t index)
{
	return (unsigned)address[2 * index] << 8 | address[2 * index + 1];
}

static void print_group(struct text *text, unsigned group)
{
	for (int shift = 12; shift >= 0; shift -= 4)
		if (group >> shift || !shift)
			text_char(text, "0123456789abcdef"[group >> shift & 0xf]);
}

/* The first of the longest runs of zero groups, if it has two or more. Returns its length. */
static size_t find_gap(const uint8_t *address, size_t *start)
{
	size_t longest = 1, run = 0;

	*start = GROUPS;
	for (size_t i = 0; i < GROUPS; i++) {
		run = group_at(address, i) ? 0 : run + 1;
		if (run > longest) {
			longest = run;
			*start = i + 1 - run;
		}
	}
	return *start < GROUPS ? longest : 0;
}

static void print_ipv6(struct text *text, const uint8_t *address)
{
	size_t start;
	const size_t gap = find_gap(address, &start);
	const bool holds_ipv4 =
		!start &&
		(gap == IPV4_GROUP || (gap == IPV4_GROUP - 1 && group_at(address, gap) == 0xffff));

	for (size_t i = 0; i < GROUPS; i++) {
		if (i == start) {
			text_add(text, "::");
			i += gap - 1;
			continue;
		}
		text_add(text, i && i != start + gap ? ":" : "");
		if (i == IPV4_GROUP && holds_ipv4) {
			print_ipv4(text, address + 12);
			return;
		}
		print_group(text, group_at(address, i));
	}
}

void address_print(struct text *text, struct bytes address)
{
	(address.size == 4 ? print_ipv4 : print_ipv6)(text, address.data);
}

static unsigned digit_value(char c)
{
	if (ascii_is_digit((uint8_t)c))
		return (unsigned)(c - '0');
	return ascii_is_letter((uint8_t)c) ? ascii_lower((uint8_t)c) - 'a' + 10U : UINT8_MAX;
}

/* A number as C writes it. */
static bool take_part(const char **text, uint64_t *value)
{
	const char *at = *text;
	unsigned base = *at == '0' ? 8 : 10;

	if (!ascii_is_digit((uint8_t)*at))
		return false;
	if (*at == '0' && ascii_lower((uint8_t)at[1]) == 'x' && digit_value(at[2]) < 16) {
		base = 16;
		at += 2;
	}
	for (*value = 0; digit_value(*at) < base && *value <= UINT32_MAX; at++)
		*value = *value * base + digit_value(*at);
	*text = at;
	return true;
}

bool address_parse_ipv4(const char *text, uint8_t address[4])
{
	size_t filled = 0;
	uint64_t value;

	for (;; text++) {
		if (!take_part(&text, &value))
			return false;
		if (*text != '.' || filled == 3 || value > UINT8_MAX)
			break;
		address[filled++] = (uint8_t)value;
	}
	/* The last part fills all the bytes that are left. */
	for (size_t i = 4; i > filled; value >>= 8)
		address[--i] = (uint8_t)value;
	return !*text && !value;
}
