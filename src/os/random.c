#include "os/random.h"

#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

bool random_fill(void *buffer, size_t size)
{
	ssize_t got = getrandom(buffer, size, GRND_NONBLOCK);
	int fd;

	if (got == (ssize_t)size)
		return true;
	/* A sandbox forbids the call, or the pool is not ready this early in the boot. */
	fd = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return getrandom(buffer, size, 0) == (ssize_t)size;
	got = read(fd, buffer, size);
	close(fd);
	return got == (ssize_t)size;
}
