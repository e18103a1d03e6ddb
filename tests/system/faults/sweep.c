/* Deals the trials out to lanes. They run side by side, since many a fault leads to a wait. */
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "faults.h"

enum {
	LANES = 16,
	HANG_SECONDS = 50,
	/* A loop that tries a call again is right to do so, and must get through in the end. */
	LASTING_CALLS = 400,
	/* Replies come in any order, so one run's calls are not quite another's. */
	UNREACHED_MAX = 3,
	/* Together, more than `unvalidated-ttl` and the interval at which files are checked. */
	RECOVERY_TRIES = 12,
	RECOVERY_PAUSE = 250000,
	DESCRIPTORS_MAX = 64,
	STACK_SIZE = 128 * 1024,
};

static const char *const kind_names[FAULT_KINDS] = { "allocation", "shortage",     "breakage",
						     "refusal",    "interruption", "delay" };

struct trial *trial;

static struct plan {
	enum fault_kind kind;
	bool lasting;
	long stride;
	atomic_long dealt, unreached;
} * plan;

static int descriptors;

static void *share(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	CHECK(memory != MAP_FAILED);
	return memory;
}

bool sweep_strikes(const char *call)
{
	const long number = trial->armed ? atomic_fetch_add(&trial->calls, 1) + 1 : 0;

	if (!number || number < trial->first || number > trial->last)
		return false;
	if (number == trial->first)
		snprintf(trial->failed, sizeof trial->failed, "%s", call);
	return true;
}

void note(const char *format, ...)
{
	char *const at = trial->notes + trial->notes_size;
	va_list arguments;

	CHECK(trial->notes_size + 2 < sizeof trial->notes);
	*at = '\t';
	va_start(arguments, format);
	vsnprintf(at + 1, sizeof trial->notes - trial->notes_size - 1, format, arguments);
	va_end(arguments);
	trial->notes_size += strlen(at);
}

const char *sweep_setting(const char *name)
{
	const char *value = getenv(name);

	CHECK(value != NULL);
	return value;
}

void sweep_recover(void (*look_up)(char outcome[OUTCOME_SIZE]))
{
	char outcome[OUTCOME_SIZE], former[OUTCOME_SIZE] = "";
	const char *truth = sweep_setting("SWEEP_TRUTH");

	for (int i = 0; i < RECOVERY_TRIES && strcmp(former, truth) != 0; i++) {
		if (i)
			usleep(RECOVERY_PAUSE);
		look_up(outcome);
		if (strcmp(outcome, former) != 0)
			note("after %s", outcome);
		memcpy(former, outcome, sizeof former);
	}
}

/* In one system call, since each costs two switches of context here. */
static int count_descriptors(void)
{
	struct pollfd entries[DESCRIPTORS_MAX];
	int count = 0;

	for (int fd = 0; fd < DESCRIPTORS_MAX; fd++)
		entries[fd] = (struct pollfd){ fd, 0, 0 };
	CHECK(poll(entries, DESCRIPTORS_MAX, 0) >= 0);
	for (int fd = 0; fd < DESCRIPTORS_MAX; fd++)
		count += entries[fd].revents != POLLNVAL;
	return count;
}

static void note_remains(void)
{
	trial->armed = false;
	note("descriptors %d", count_descriptors() - descriptors);
	heap_note_leaks();
}

static void make_plan(void)
{
	const char *fault = sweep_setting("SWEEP_FAULT");

	plan = share(sizeof *plan);
	while (strstr(fault, kind_names[plan->kind]) != fault)
		CHECK(++plan->kind < FAULT_KINDS);
	plan->lasting = strstr(fault, "lasting");
	plan->stride = strtol(sweep_setting("SWEEP_STRIDE"), NULL, 10);
}

/* Each lane has its own shared cache and settings. */
static void furnish_lane(void)
{
	static const char copy[] = "/run/stubborn/settings";
	FILE *from = fopen(SETTINGS_PATH, "r"), *to;
	pthread_attr_t attributes;

	mkdir("/run/stubborn", 0700);
	CHECK(!unshare(CLONE_NEWNS) && !mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL));
	CHECK(!mount("lane", "/run/stubborn", "tmpfs", 0, "mode=1777"));
	CHECK(from && (to = fopen(copy, "w")));
	for (int c; (c = getc(from)) != EOF;)
		putc(c, to);
	CHECK(!fclose(from) && !fclose(to) && !mount(copy, SETTINGS_PATH, NULL, MS_BIND, NULL));
	/* Stacks are searched for pointers. */
	CHECK(!pthread_attr_init(&attributes) &&
	      !pthread_attr_setstacksize(&attributes, STACK_SIZE) &&
	      !pthread_setattr_default_np(&attributes));
	trial = share(sizeof *trial);
	if (plan->kind != FAULT_ALLOCATION)
		calls_intercept();
}

static void deal(void)
{
	const long turn = atomic_fetch_add(&plan->dealt, 1);
	/* Each kind and span samples other numbers. */
	const long offset = (2 * plan->kind + plan->lasting) % plan->stride;
	const long first = turn ? 1 + (turn - 1) * plan->stride + offset : 0;

	*trial = (struct trial){ .kind = plan->kind, .first = first, .last = first, .failed = "-" };
	if (first && plan->lasting)
		trial->last = plan->kind == FAULT_ALLOCATION ? LONG_MAX : first + LASTING_CALLS;
	unlink("/run/stubborn/0/cache");
	rmdir("/run/stubborn/0");
}

static void report(int status)
{
	char line[sizeof trial->notes + 128];
	const int size = snprintf(line, sizeof line, "%s\t%s\t%ld\t%s\t%d%s\n",
				  kind_names[plan->kind], plan->lasting ? "lasting" : "once",
				  trial->first, trial->failed, status, trial->notes);

	CHECK(write(STDOUT_FILENO, line, (size_t)size) == size);
	plan->unreached += trial->calls < trial->first;
}

/* Returns only in a subject. */
static void run_lane(unsigned lane, void (*attend)(void))
{
	furnish_lane();
	while (plan->unreached < UNREACHED_MAX) {
		pid_t subject;
		int status;

		deal();
		trial->lane = lane;
		CHECK((subject = fork()) >= 0);
		if (!subject)
			return;
		trial->subject = subject;
		if (attend)
			attend();
		CHECK(waitpid(subject, &status, 0) == subject);
		report(status);
	}
	_exit(0);
}

void sweep(void (*attend)(void))
{
	bool failed = false;

	make_plan();
	heap_begin_sweep();
	/* In a small sample, most lanes would only find that nothing is left. */
	for (unsigned lane = 0; lane < 4 + (LANES - 4) / plan->stride; lane++) {
		const pid_t child = fork();

		CHECK(child >= 0);
		if (child)
			continue;
		run_lane(lane, attend);
		alarm(HANG_SECONDS);
		heap_begin_trial();
		descriptors = count_descriptors();
		CHECK(!atexit(note_remains));
		return;
	}
	for (int status; wait(&status) > 0;)
		failed |= status != 0;
	_exit(failed);
}
