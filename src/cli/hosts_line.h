/* Editing the text of nsswitch.conf. Every byte outside the services that change is kept. */
#ifndef STUBBORN_CLI_HOSTS_LINE_H
#define STUBBORN_CLI_HOSTS_LINE_H

#include "base/text.h"

enum line_edit {
	LINE_ENABLE,        /* Stubborn goes before the first service that asks the DNS */
	LINE_ENABLE_STRICT, /* and `dns` goes */
	LINE_DISABLE,       /* Stubborn goes, and `dns` comes back if it is missing */
};

/* Writes the whole new file. It is at most 128 bytes longer. */
void hosts_line_edit(const char *file, enum line_edit edit, struct text *out);

/* The line that counts, without its end. Empty if there is none. */
struct bytes hosts_line_find(const char *file);

#endif
