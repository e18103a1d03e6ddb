/*
 * System calls, seen through seccomp's notifications. So none is missed, whether libc, the loader
 * or a static program makes it.
 */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "faults.h"

#define CALL(name, shortage, passing)                                                              \
	{                                                                                          \
		SYS_##name, #name, shortage, passing                                               \
	}

enum { INTERRUPTED = 1, DELAYED = 2, BOTH = 3 };

/* A call that is not listed fails too: with ENOMEM, and never for a passing reason. */
static const struct call {
	long number;
	const char *name;
	int shortage, passing;
} calls[] = {
#ifdef SYS_poll
	CALL(poll, ENOMEM, INTERRUPTED),
	CALL(epoll_wait, ENOMEM, INTERRUPTED),
	CALL(open, EMFILE, BOTH),
	CALL(stat, ENOMEM, 0),
	CALL(lstat, ENOMEM, 0),
	CALL(mkdir, ENOSPC, 0),
#endif
#ifdef SYS_newfstatat
	CALL(newfstatat, ENOMEM, 0),
	CALL(mmap, ENOMEM, 0),
#endif
	CALL(accept4, EMFILE, BOTH),
	CALL(clone, EAGAIN, 0),
	CALL(clone3, EAGAIN, 0),
	CALL(connect, ENOBUFS, BOTH),
	CALL(epoll_create1, EMFILE, 0),
	CALL(epoll_ctl, ENOSPC, 0),
	CALL(epoll_pwait, ENOMEM, INTERRUPTED),
	CALL(eventfd2, EMFILE, 0),
	CALL(getrandom, ENOMEM, BOTH),
	CALL(getsockname, ENOBUFS, 0),
	CALL(getsockopt, ENOBUFS, 0),
	CALL(mprotect, ENOMEM, 0),
	CALL(openat, EMFILE, BOTH),
	CALL(ppoll, ENOMEM, INTERRUPTED),
	CALL(pread64, ENOMEM, BOTH),
	CALL(pwrite64, ENOSPC, BOTH),
	CALL(read, ENOMEM, BOTH),
	CALL(recvfrom, ENOMEM, BOTH),
	CALL(recvmmsg, ENOMEM, BOTH),
	CALL(recvmsg, ENOMEM, BOTH),
	CALL(sendmmsg, ENOBUFS, BOTH),
	CALL(sendmsg, ENOBUFS, BOTH),
	CALL(sendto, ENOMEM, BOTH),
	CALL(setsockopt, ENOBUFS, 0),
	CALL(signalfd4, EMFILE, 0),
	CALL(socket, EMFILE, 0),
	CALL(write, ENOMEM, BOTH),
};

/*
 * These cannot fail, and libc counts on that. Linux releases a descriptor whatever close returns,
 * and brk would only be reached through the allocator.
 */
static const unsigned infallible[] = {
	SYS_brk,
	SYS_close,
	SYS_exit,
	SYS_exit_group,
	SYS_futex,
	SYS_getegid,
	SYS_getgid,
	SYS_geteuid,
	SYS_getpid,
	SYS_gettid,
	SYS_getuid,
	SYS_madvise,
	SYS_munmap,
	SYS_rseq,
	SYS_wait4,
	SYS_rt_sigreturn,
	SYS_rt_sigprocmask,
	SYS_sched_yield,
	SYS_set_robust_list,
	SYS_clock_gettime,
};

enum { INFALLIBLE = sizeof infallible / sizeof *infallible };

static atomic_int notifier = -1;

static int error_for(const struct call *call)
{
	switch (trial->kind) {
	case FAULT_SHORTAGE:
		return call->shortage;
	case FAULT_BREAKAGE:
		return EIO;
	case FAULT_REFUSAL:
		return EPERM;
	case FAULT_INTERRUPTION:
		return call->passing & INTERRUPTED ? EINTR : 0;
	case FAULT_DELAY:
		return call->passing & DELAYED ? EAGAIN : 0;
	default:
		return 0;
	}
}

static int decide(const struct seccomp_data *data)
{
	const long number = data->nr;
	char name[32];
	struct call call = { number, name, ENOMEM, 0 };
	int error;

	/* That is one thread waking another through an eventfd, which cannot fail either. */
	if (number == SYS_write && data->args[2] == sizeof(uint64_t))
		return 0;
	snprintf(name, sizeof name, "syscall-%ld", number);
	for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
		if (calls[i].number == number)
			call = calls[i];
	error = error_for(&call);
	return error && sweep_strikes(call.name) ? error : 0;
}

/* musl and glibc give the request different types. */
static bool notifier_does(unsigned long request, void *argument)
{
	return !syscall(SYS_ioctl, notifier, request, argument);
}

static void *answer_calls(void *unused)
{
	const unsigned own = (unsigned)getpid();

	while (notifier < 0)
		sched_yield();
	for (;;) {
		struct seccomp_notif call = { 0 };
		struct seccomp_notif_resp reply = { 0 };

		/* The caller may have been killed or interrupted meanwhile. */
		if (!notifier_does(SECCOMP_IOCTL_NOTIF_RECV, &call))
			continue;
		reply.id = call.id;
		reply.error = call.pid == own ? 0 : -decide(&call.data);
		reply.flags = reply.error ? 0 : SECCOMP_USER_NOTIF_FLAG_CONTINUE;
		notifier_does(SECCOMP_IOCTL_NOTIF_SEND, &reply);
	}
	return unused;
}

void calls_intercept(void)
{
	struct sock_filter filter[INFALLIBLE + 3] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		[INFALLIBLE + 1] = BPF_STMT(BPF_RET, SECCOMP_RET_USER_NOTIF),
		BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
	};
	const struct sock_fprog program = { INFALLIBLE + 3, filter };
	pthread_t thread;

	for (unsigned i = 0; i < INFALLIBLE; i++)
		filter[1 + i] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ, infallible[i],
							     INFALLIBLE - i, 0);
	CHECK(!pthread_create(&thread, NULL, answer_calls, NULL));
	CHECK(!prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL));
	notifier = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
				SECCOMP_FILTER_FLAG_NEW_LISTENER, &program);
	CHECK(notifier >= 0);
	/* From Linux 6.6 on, this hands over on the same processor, which is much faster. */
	syscall(SYS_ioctl, notifier, SECCOMP_IOW(4, uint64_t), 1UL);
}
