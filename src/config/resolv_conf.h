/* resolv.conf and its environment variables, as glibc reads them. All of these cut `text` apart. */
#ifndef STUBBORN_CONFIG_RESOLV_CONF_H
#define STUBBORN_CONFIG_RESOLV_CONF_H

#include "config/settings.h"

/* Returns whether the file set a search list, even an empty one. */
bool resolv_conf_parse(struct settings *settings, char *text, const char *path);

/* The words of an `options` line, or of RES_OPTIONS. */
void resolv_conf_options(struct settings *settings, char *text);

/* Replaces the search list with the words of a `search` line, or of LOCALDOMAIN. */
void resolv_conf_search(struct settings *settings, char *text);

#endif
