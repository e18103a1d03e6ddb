/* Gathering the settings from their files and the environment. */
#ifndef STUBBORN_CONFIG_LOAD_H
#define STUBBORN_CONFIG_LOAD_H

#include "config/settings.h"
#include "os/file.h"

/* Stands for the path in a problem with supplied text. */
#define SUPPLIED_ORIGIN "(program)"

enum source { SOURCE_RESOLV, SOURCE_SETTINGS, SOURCE_ANCHORS, SOURCES };

/*
 * Text that a program supplies, or NULL. It takes the place of resolv.conf, follows the lines of
 * stubborn.conf, and takes the place of the anchors, respectively.
 */
struct sources {
	char *text[SOURCES];
};

/* The state of each file when it was read. */
struct source_stamps {
	struct file_stamp resolv, settings, anchors;
	bool reads_resolv;
};

/* Cuts the texts apart. `settings` then needs settings_clear; check its `incomplete` field. */
void settings_load(struct settings *settings, const struct sources *sources,
		   struct source_stamps *stamps);

/* Whether the files should be read again. */
bool settings_outdated(const struct settings *settings, const struct source_stamps *stamps);

#endif
