#include <sys/stat.h>

#include "base/memory.h"
#include "cli/checks.h"
#include "config/nsswitch.h"
#include "os/file.h"

#ifdef WITH_NSS_MODULE
#include "os/library.h"

static bool module_loads(void)
{
	return library_symbol(library_open("libnss_stubborn.so.2"),
			      "_nss_stubborn_gethostbyname4_r");
}
#else
static bool module_loads(void)
{
	return false;
}
#endif

void check_module(struct findings *findings, enum tone if_absent)
{
	if (module_loads())
		findings_add(findings, TONE_GOOD, "module",
			     words_format("libnss_stubborn.so.2 loads"), NO_FIX);
	else
		findings_add(
			findings, if_absent, "module",
			words_format("programs cannot load libnss_stubborn.so.2"),
			words_format(
				"list its directory in /etc/ld.so.conf.d, and run `ldconfig`"));
}

static void check_line(struct findings *findings, const struct nsswitch *line)
{
	const char *ahead = NULL;
	struct stat status;
	size_t ours = 0;

	for (; ours < line->count && strcmp(line->services[ours].name, "stubborn") != 0; ours++)
		if (service_is_plain_dns(&line->services[ours]))
			ahead = line->services[ours].name;
	if (ours == line->count)
		findings_add(findings, TONE_WARNING, "nsswitch",
			     words_format("Stubborn is not on the hosts line"),
			     words_format("run `stubborn enable`"));
	else if (ahead)
		findings_add(
			findings, TONE_WARNING, "nsswitch",
			words_format("`%s` comes first on the hosts line, and answers unvalidated",
				     ahead),
			words_format("run `stubborn enable`"));
	else
		findings_add(findings, TONE_GOOD, "nsswitch",
			     words_format("Stubborn is on the hosts line"), NO_FIX);
	if (!stat("/var/run/nscd/socket", &status))
		findings_add(
			findings, TONE_WARNING, "nsswitch",
			words_format("nscd answers first from its own cache, which may hold "
				     "unvalidated names"),
			words_format(
				"set `enable-cache hosts no` in /etc/nscd.conf, and restart nscd"));
}

void check_nsswitch(struct findings *findings)
{
	struct file_stamp stamp;
	struct nsswitch line;
	char *text;

	nsswitch_parse(&line, file_read(NSSWITCH_PATH, &text, &stamp) ? NULL : text);
	memory_free(text);
	check_line(findings, &line);
}
