/* UTC dates, without libc's time zone machinery, which reads files and takes locks. */
#ifndef STUBBORN_BASE_CALENDAR_H
#define STUBBORN_BASE_CALENDAR_H

#include "base/text.h"

/* Appends seconds since 1970 as YYYYMMDDHHMMSS. */
void calendar_print(struct text *text, uint32_t seconds);

/* Reads YYYY-MM-DD, YYYY-MM-DDTHH:MM:SSZ, or seconds since 1970. */
MUST_CHECK bool calendar_parse(const char *word, int64_t *seconds);

#endif
