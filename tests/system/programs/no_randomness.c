/* For LD_PRELOAD: getrandom gives the same bytes each time, so that all query IDs collide. */
#include <string.h>
#include <sys/random.h>

ssize_t getrandom(void *buffer, size_t length, unsigned flags)
{
	(void)flags;
	memset(buffer, 0xff, length);
	return (ssize_t)length;
}
