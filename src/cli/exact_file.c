#include "cli/exact_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/output.h"

int exact_file_read(const char *path, char text[EXACT_FILE_MAX], struct stat *status)
{
	FILE *file = fopen(path, "re");
	size_t size;
	int error;

	*status = (struct stat){ .st_mode = 0644, .st_uid = geteuid(), .st_gid = getegid() };
	text[0] = '\0';
	if (!file)
		return errno == ENOENT ? 0 : errno;
	size = fread(text, 1, EXACT_FILE_MAX - 1, file);
	text[size] = '\0';
	error = ferror(file) || fstat(fileno(file), status) ? errno : 0;
	if (!error && (!feof(file) || strlen(text) != size))
		error = feof(file) ? EILSEQ : EFBIG;
	fclose(file);
	return error;
}

int exact_file_replace(const char *path, const char *text, const struct stat *like)
{
	struct words draft = words_format("%s.XXXXXX", path);
	const int fd = mkostemp(draft.text, O_CLOEXEC);
	const size_t size = strlen(text);
	int error = 0;

	if (fd < 0)
		return errno;
	errno = ENOSPC; /* for a short write */
	if (write(fd, text, size) != (ssize_t)size || fchown(fd, like->st_uid, like->st_gid) ||
	    fchmod(fd, like->st_mode & 07777) || fsync(fd) || rename(draft.text, path)) {
		error = errno;
		unlink(draft.text);
	}
	close(fd);
	return error;
}
