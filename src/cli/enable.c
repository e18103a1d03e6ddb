/* stubborn enable, and stubborn disable */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/checks.h"
#include "cli/commands.h"
#include "cli/hosts_line.h"
#include "cli/options.h"
#include "config/nsswitch.h"

enum { FILE_MAX = 1024 * 1024, GROWTH_MAX = 128 };

static char before[FILE_MAX], after[FILE_MAX + GROWTH_MAX];

/* Not through file_read, which tidies: comments must stay byte for byte. */
static int read_exactly(const char *path, struct stat *status)
{
	FILE *file = fopen(path, "re");
	size_t size;
	int error;

	*status = (struct stat){ .st_mode = 0644, .st_uid = geteuid(), .st_gid = getegid() };
	if (!file)
		return errno == ENOENT ? 0 : errno;
	size = fread(before, 1, sizeof before - 1, file);
	error = ferror(file) || fstat(fileno(file), status) ? errno : 0;
	if (!error && (!feof(file) || strlen(before) != size))
		error = EILSEQ;
	fclose(file);
	return error;
}

/* Readers see the old file or the new, also after a crash. */
static int replace(const char *path, const struct stat *like)
{
	struct words draft = words_format("%s.XXXXXX", path);
	const int fd = mkostemp(draft.text, O_CLOEXEC);
	const size_t size = strlen(after);
	int error = 0;

	if (fd < 0)
		return errno;
	errno = ENOSPC; /* for a short write */
	if (write(fd, after, size) != (ssize_t)size || fchown(fd, like->st_uid, like->st_gid) ||
	    fchmod(fd, like->st_mode & 07777) || fsync(fd) || rename(draft.text, path)) {
		error = errno;
		unlink(draft.text);
	}
	close(fd);
	return error;
}

static void show_line(char sign, const char *file)
{
	const struct bytes line = hosts_line_find(file);

	if (line.size)
		printf("%c %.*s\n", sign, (int)line.size, (const char *)line.data);
}

static bool is_safe_to_enable(void)
{
	static struct findings findings;

	check_resolution(&findings);
	check_module(&findings, TONE_BAD);
	if (!findings_fail(&findings))
		return true;
	findings_print(&findings, true);
	fputs("stubborn: not enabled, since lookups would fail or go unvalidated; --force "
	      "overrides this\n",
	      stderr);
	return false;
}

static enum status edit_file(const char *path, enum line_edit edit, bool dry_run, bool force)
{
	struct text text = text_over(after, sizeof after);
	struct stat status;
	int error = read_exactly(path, &status);

	if (!error) {
		hosts_line_edit(before, edit, &text);
		if (!strcmp(before, after)) {
			printf("Stubborn is %s already.\n",
			       edit == LINE_DISABLE ? "disabled" : "enabled");
			return STATUS_ANSWER;
		}
		if (edit != LINE_DISABLE && !force && !dry_run && !is_safe_to_enable())
			return STATUS_REFUSED;
		error = dry_run ? 0 : replace(path, &status);
	}
	if (error) {
		fprintf(stderr, "stubborn: cannot change %s: %s\n", path, strerror(error));
		return STATUS_OUTPUT_FAILED;
	}
	printf("%s %s:\n", dry_run ? "Would change" : "Changed", NSSWITCH_PATH);
	show_line('-', before);
	show_line('+', after);
	return STATUS_ANSWER;
}

static enum status run(int count, char **arguments, bool enable)
{
	bool dry_run = false, force = false, strict = false;
	const struct option_spec specs[] = { { "--dry-run", &dry_run, NULL },
					     { enable ? "--force" : NULL, &force, NULL },
					     { "--strict", &strict, NULL },
					     { NULL, NULL, NULL } };
	enum status status;
	char *path;

	if (!options_parse(&count, arguments, specs, false, &status))
		return status;
	if (count)
		return usage_error("too many arguments", arguments[0]);
	/* The file may be a link, which must stay one. */
	path = realpath(NSSWITCH_PATH, NULL);
	status = edit_file(path ? path : NSSWITCH_PATH,
			   !enable  ? LINE_DISABLE
			   : strict ? LINE_ENABLE_STRICT
				    : LINE_ENABLE,
			   dry_run, force);
	free(path);
	return status;
}

enum status command_enable(int count, char **arguments)
{
	return run(count, arguments, true);
}

enum status command_disable(int count, char **arguments)
{
	return run(count, arguments, false);
}
