/* For LD_PRELOAD: the boot clock fails, as where a sandbox denies the system call behind it. */
#include <errno.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *now)
{
	if (clock != CLOCK_BOOTTIME)
		return (int)syscall(SYS_clock_gettime, clock, now);
	errno = EPERM;
	return -1;
}
