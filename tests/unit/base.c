#include "base/calendar.h"
#include "base/radix.h"
#include "support/values.h"

Test(text, stays_terminated_and_counts_on_past_its_capacity)
{
	struct text text = text_over(scratch(4), 4), measure = text_over(NULL, 0);

	text_add(&text, "abc");
	cr_assert_str_eq(text.data, "abc");
	text_add(&text, "de");
	cr_assert_str_eq(text.data, "abc");
	cr_assert_eq(text.length, 5);
	text_number(&measure, UINT64_MAX, 0);
	cr_assert_eq(measure.length, 20);
}

Test(text, escapes_whatever_a_terminal_or_zone_file_would_act_on)
{
	struct text text = blank_text();

	text_escaped(&text, LITERAL("a\0\n\033\177\377\\. ~"), ". ");
	cr_assert_str_eq(text.data, "a\\000\\010\\027\\127\\255\\\\\\.\\032~");
}

Test(text, splits_lines_and_words)
{
	char *rest = writable(" one\ttwo \r\n\nlast"), *line = text_take_line(&rest);

	cr_assert_str_eq(text_take_word(&line), "one");
	cr_assert_str_eq(text_take_word(&line), "two");
	cr_assert_null(text_take_word(&line));
	cr_assert_str_eq(text_take_line(&rest), "");
	cr_assert_str_eq(text_take_line(&rest), "last");
	cr_assert_null(text_take_line(&rest));
}

Test(text, numbers_are_digits_up_to_the_limit)
{
	static const char *const faulty[] = {
		"", "-1", "+1", " 1", "1 ", "0x1", "1a", "256", NULL
	};
	uint64_t number = 0;

	cr_assert(text_to_number("0255", 255, &number) && number == 255);
	cr_assert(text_to_number("18446744073709551615", UINT64_MAX, &number));
	cr_assert_not(text_to_number("18446744073709551616", UINT64_MAX, &number));
	cr_assert_not(text_to_number("4", 3, &number));
	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_not(text_to_number(faulty[i], 255, &number), "case %zu", i);
	cr_assert_eq(number, UINT64_MAX);
}

static size_t decoded_size(enum radix radix, const char *digits, size_t capacity)
{
	return radix_decode(radix, bytes_of(digits, strlen(digits)), scratch(capacity), capacity);
}

Test(radix, gives_the_known_digits_both_ways)
{
	static const struct {
		enum radix radix;
		const char *raw, *digits;
	} cases[] = {
		{ RADIX_16, "foobar", "666f6f626172" },
		{ RADIX_32, "f", "co" },
		{ RADIX_32, "fooba", "cpnmuoj1" },
		{ RADIX_32, "foobar", "cpnmuoj1e8" },
		{ RADIX_64, "f", "Zg==" },
		{ RADIX_64, "fo", "Zm8=" },
		{ RADIX_64, "foobar", "Zm9vYmFy" },
		{ RADIX_64, "\373\377\376", "+//+" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		const size_t size = strlen(cases[i].raw);
		struct text text = blank_text();
		uint8_t *raw = scratch(size);

		radix_encode(&text, cases[i].radix, bytes_of(cases[i].raw, size));
		cr_assert_str_eq(text.data, cases[i].digits);
		cr_assert_eq(
			radix_decode(cases[i].radix, bytes_of(text.data, text.length), raw, size),
			size);
		cr_assert_arr_eq(raw, cases[i].raw, size);
		cr_assert_eq(decoded_size(cases[i].radix, cases[i].digits, size - 1), 0);
	}
}

Test(radix, refuses_faulty_digits)
{
	cr_assert_eq(decoded_size(RADIX_16, "AbCd", 8), 2);
	cr_assert_eq(decoded_size(RADIX_16, "abc", 8), 0);
	cr_assert_eq(decoded_size(RADIX_16, "0g", 8), 0);
	cr_assert_eq(decoded_size(RADIX_32, "cw", 8), 0);
	cr_assert_eq(decoded_size(RADIX_32, "cpn", 8), 0);
	cr_assert_eq(decoded_size(RADIX_64, "Zm8", 8), 0);
	cr_assert_eq(decoded_size(RADIX_64, "Z===", 8), 0);
	cr_assert_eq(decoded_size(RADIX_64, "Zg==Zg==", 8), 0);
}

Test(calendar, prints_and_reads_the_same_dates)
{
	static const struct {
		uint32_t seconds;
		const char *printed, *written;
	} cases[] = {
		{ 0, "19700101000000", "1970-01-01" },
		{ 951782400, "20000229000000", "2000-02-29" },
		{ 1700000000, "20231114221320", "1700000000" },
		{ 2147483648, "20380119031408", "2038-01-19T03:14:08Z" },
		{ 4107542400, "21000301000000", "2100-03-01" },
		{ UINT32_MAX, "21060207062815", "2106-02-07T06:28:15Z" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct text text = blank_text();
		int64_t seconds = -1;

		calendar_print(&text, cases[i].seconds);
		cr_assert_str_eq(text.data, cases[i].printed);
		cr_assert(calendar_parse(cases[i].written, &seconds));
		cr_assert_eq(seconds, cases[i].seconds, "%s", cases[i].written);
	}
}

Test(calendar, refuses_dates_that_do_not_exist)
{
	static const char *const faulty[] = {
		"",
		"-1",
		"1969-12-31",
		"2100-02-29",
		"2023-04-31",
		"2023-13-01",
		"2023-00-01",
		"2023-01-00",
		"2023-1-1",
		"2023-01-01x",
		"2023-01-01T24:00:00Z",
		"2023-01-01T00:60:00Z",
		"2023-01-01T00:00:60Z",
		"2023-01-01T00:00:00",
	};
	int64_t seconds;

	for (size_t i = 0; i < COUNT_OF(faulty); i++)
		cr_assert_not(calendar_parse(writable(faulty[i]), &seconds), "%s", faulty[i]);
}
