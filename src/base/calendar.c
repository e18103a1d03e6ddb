#include "base/calendar.h"

enum { EPOCH_YEAR = 1970, DAY = 86400 };

static unsigned days_in_month(unsigned year, unsigned month)
{
	static const uint8_t days[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };
	bool leap = year % 4 == 0 && (year % 100 || year % 400 == 0);

	return days[month - 1] + (unsigned)(month == 2 && leap);
}

static unsigned days_in_year(unsigned year)
{
	return 365 - 28 + days_in_month(year, 2);
}

void calendar_print(struct text *text, uint32_t seconds)
{
	unsigned days = seconds / DAY, year = EPOCH_YEAR, month = 1;

	for (; days >= days_in_year(year); year++)
		days -= days_in_year(year);
	for (; days >= days_in_month(year, month); month++)
		days -= days_in_month(year, month);
	text_number(text, year, 4);
	text_number(text, month, 2);
	text_number(text, days + 1, 2);
	text_number(text, seconds / 3600 % 24, 2);
	text_number(text, seconds / 60 % 60, 2);
	text_number(text, seconds % 60, 2);
}

/* In the pattern, a to f stand for one digit of the field with that index. */
static bool matches(const char *word, const char *pattern, unsigned fields[6])
{
	memset(fields, 0, 6 * sizeof *fields);
	for (; *pattern; pattern++, word++) {
		unsigned index = (unsigned)(*pattern - 'a');

		if (index < 6 ? !ascii_is_digit((uint8_t)*word)
			      : ascii_lower((uint8_t)*word) != (uint8_t)*pattern)
			return false;
		if (index < 6)
			fields[index] = fields[index] * 10 + (unsigned)(*word - '0');
	}
	return !*word;
}

bool calendar_parse(const char *word, int64_t *seconds)
{
	enum { YEAR, MONTH, DATE, HOUR, MINUTE, SECOND };
	unsigned f[6], year = EPOCH_YEAR, month = 1;
	uint64_t number;
	int64_t days = 0;

	if (text_to_number(word, INT64_MAX / 1000, &number)) {
		*seconds = (int64_t)number;
		return true;
	}
	if (!matches(word, "aaaa-bb-cc", f) && !matches(word, "aaaa-bb-cctdd:ee:ffz", f))
		return false;
	if (f[YEAR] < EPOCH_YEAR || f[MONTH] < 1 || f[MONTH] > 12 || f[DATE] < 1 ||
	    f[DATE] > days_in_month(f[YEAR], f[MONTH]) || f[HOUR] > 23 || f[MINUTE] > 59 ||
	    f[SECOND] > 59)
		return false;
	for (; year < f[YEAR]; year++)
		days += days_in_year(year);
	for (; month < f[MONTH]; month++)
		days += days_in_month(year, month);
	*seconds = (((days + f[DATE] - 1) * 24 + f[HOUR]) * 60 + f[MINUTE]) * 60 + f[SECOND];
	return true;
}
