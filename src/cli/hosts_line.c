#include "cli/hosts_line.h"

#define OURS "stubborn [!UNAVAIL=return]"

/* A service with its actions, and the blanks before it. */
struct item {
	const char *start, *name, *end;
};

struct bytes hosts_line_find(const char *file)
{
	struct bytes found = { NULL, 0 };

	for (const char *line = file; *line; line += *line == '\n') {
		const char *word = line + strspn(line, " \t");

		if (!strncmp(word, "hosts", 5) && word[5] && strchr(": \t", word[5]))
			found = bytes_of(line, strcspn(line, "\r\n"));
		line += strcspn(line, "\n");
	}
	return found;
}

static bool take_item(const char **at, struct item *item)
{
	const char *after;

	item->start = *at;
	item->name = *at + strspn(*at, " \t");
	item->end = item->name + strcspn(item->name, " \t\r\n#[");
	if (item->end == item->name)
		return false;
	after = item->end + strspn(item->end, " \t");
	if (*after == '[') {
		item->end = after + strcspn(after, "]\r\n#");
		item->end += *item->end == ']';
	}
	*at = item->end;
	return true;
}

static bool is(const struct item *item, const char *name)
{
	return strcspn(item->name, " \t\r\n#[") == strlen(name) &&
	       !strncmp(item->name, name, strlen(name));
}

static bool asks_dns(const struct item *item)
{
	return is(item, "dns") || is(item, "resolve");
}

static void copy(struct text *out, const char *from, const char *to)
{
	while (from < to)
		text_char(out, *from++);
}

struct writing {
	struct text *out;
	struct item first; /* whose blanks the first service written gets */
	bool any;
};

static void write_service(struct writing *writing, const struct item *kept, const char *added)
{
	if (!writing->any)
		copy(writing->out, writing->first.start, writing->first.name);
	else if (kept && kept->start != writing->first.start)
		copy(writing->out, kept->start, kept->name);
	else
		text_char(writing->out, ' ');
	if (kept)
		copy(writing->out, kept->name, kept->end);
	else
		text_add(writing->out, added);
	writing->any = true;
}

static bool lists(const char *services, const char *name)
{
	struct item item;

	while (take_item(&services, &item))
		if (is(&item, name))
			return true;
	return false;
}

static const char *add_ours(const char *at, bool strict, struct writing *writing)
{
	bool placed = false;
	struct item item;

	while (take_item(&at, &item)) {
		const bool ours = is(&item, "stubborn");

		if (!placed && (ours || asks_dns(&item))) {
			write_service(writing, NULL, OURS);
			placed = true;
		}
		if (!ours && !(strict && is(&item, "dns")))
			write_service(writing, &item, NULL);
	}
	if (!placed)
		write_service(writing, NULL, OURS);
	return at;
}

/* `resolve` alone will not do, since it fails whenever its daemon is not running. */
static const char *remove_ours(const char *at, struct writing *writing)
{
	const char *before_dns = lists(at, "resolve") ? "resolve" : "stubborn";
	bool needs_dns = lists(at, "stubborn") && !lists(at, "dns");
	struct item item;

	while (take_item(&at, &item)) {
		if (!is(&item, "stubborn"))
			write_service(writing, &item, NULL);
		if (needs_dns && is(&item, before_dns)) {
			write_service(writing, NULL, "dns");
			needs_dns = false;
		}
	}
	return at;
}

/* Returns where the services end. */
static const char *edit_services(const char *at, enum line_edit edit, struct text *out)
{
	struct writing writing = { .out = out };
	const char *scan = at;

	take_item(&scan, &writing.first);
	return edit == LINE_DISABLE ? remove_ours(at, &writing)
				    : add_ours(at, edit == LINE_ENABLE_STRICT, &writing);
}

void hosts_line_edit(const char *file, enum line_edit edit, struct text *out)
{
	const char *line = (const char *)hosts_line_find(file).data, *services;

	if (line) {
		services = strstr(line, "hosts") + 5;
		services +=
			services[strspn(services, " \t")] == ':' ? strspn(services, " \t") + 1 : 0;
		copy(out, file, services);
		text_add(out, edit_services(services, edit, out));
		return;
	}
	text_add(out, file);
	if (edit == LINE_DISABLE)
		return;
	/* Without a line, glibc uses `files dns`. */
	text_add(out, *file && file[strlen(file) - 1] != '\n' ? "\nhosts:" : "hosts:");
	edit_services(" files dns", edit, out);
	text_char(out, '\n');
}
