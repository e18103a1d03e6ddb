/* rude_host HABIT NAME...: what some programs do around lookups. Exits with 0 if all went well. */
#include <netdb.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static char **names;
static pthread_mutex_t host_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t locked, forking;

static void look_up(const char *name)
{
	struct addrinfo *list;

	CHECK(!getaddrinfo(name, NULL, &(struct addrinfo){ .ai_family = AF_INET }, &list));
	freeaddrinfo(list);
}

static void before_fork(void)
{
	sem_post(&forking);
	pthread_mutex_lock(&host_lock);
}

static void in_parent(void)
{
	pthread_mutex_unlock(&host_lock);
}

static void in_child(void)
{
	alarm(30);
	look_up(names[2]);
}

static void *look_up_under_lock(void *name)
{
	pthread_mutex_lock(&host_lock);
	sem_post(&locked);
	sem_wait(&forking);
	look_up(name);
	pthread_mutex_unlock(&host_lock);
	return NULL;
}

/* In a module that is loaded later, the library's handlers run before and after these. */
static void has_fork_handlers(void)
{
	pthread_t thread;
	int status;

	CHECK(!sem_init(&locked, 0, 0) && !sem_init(&forking, 0, 0));
	CHECK(!pthread_atfork(before_fork, in_parent, in_child));
	if (*names[0])
		look_up(names[0]);
	CHECK(!pthread_create(&thread, NULL, look_up_under_lock, names[1]));
	sem_wait(&locked);
	if (!fork())
		_exit(0);
	CHECK(wait(&status) > 0 && !status && !pthread_join(thread, NULL));
}

static void last_lookups(void)
{
	while (*++names)
		look_up(*names);
}

static void looks_up_at_exit(void)
{
	CHECK(!atexit(last_lookups));
	look_up(names[0]);
}

static void has_no_descriptor_left(void)
{
	const struct addrinfo hints = { .ai_flags = AI_NUMERICSERV };
	char host[64], service[8];
	struct addrinfo *list;

	CHECK(!setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 3, 3 }));
	CHECK(!getaddrinfo(names[0], "80", &hints, &list));
	CHECK(!getnameinfo(list->ai_addr, list->ai_addrlen, host, sizeof host, service,
			   sizeof service, NI_NUMERICHOST | NI_NUMERICSERV));
	CHECK(!strcmp(host, names[0]) && !strcmp(service, "80"));
}

#ifdef __GLIBC__
/* What is left under a key is freed at the thread's exit, by code that takes locks of its own. */
static void inspects_its_thread(void)
{
	for (; *names; names++) {
		look_up(*names);
		for (pthread_key_t key = 0; key < 64; key++) {
			const intptr_t value = (intptr_t)pthread_getspecific(key);

			/* OpenSSL uses -1 as a flag, under a key that has no destructor. */
			CHECK(!value || value == -1);
		}
	}
}

static sigjmp_buf escape;

static void ignore(int signal)
{
	(void)signal;
}

static void jump(int signal)
{
	siglongjmp(escape, signal);
}

static const struct gaicb *const *submit(struct gaicb **request, const char *name)
{
	*request = calloc(1, sizeof **request);
	CHECK(*request != NULL);
	(*request)->ar_name = name;
	CHECK(!getaddrinfo_a(GAI_NOWAIT, request, 1, NULL));
	return (const struct gaicb *const *)request;
}

static void interrupts_its_wait(void)
{
	struct gaicb *request;
	const struct gaicb *const *list = submit(&request, names[0]);

	CHECK(!sigaction(SIGALRM, &(struct sigaction){ .sa_handler = ignore }, NULL));
	CHECK(!setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 10000 }, { 0, 10000 } }, NULL));
	CHECK(gai_suspend(list, 1, NULL) == EAI_INTR);
}

/* Stands before glibc's, to raise the signal exactly while gai_suspend sleeps. */
int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline)
{
	(void)semaphore, (void)clock, (void)deadline;
	return raise(SIGALRM);
}

static void jumps_out_of_its_wait(void)
{
	static struct gaicb *unanswered, *answered;

	CHECK(!sigaction(SIGALRM, &(struct sigaction){ .sa_handler = jump }, NULL));
	if (!sigsetjmp(escape, 1))
		exit(gai_suspend(submit(&unanswered, names[0]), 1, &(struct timespec){ 5, 0 }) | 1);
	overwrite_stack();
	gai_suspend(submit(&answered, names[1]), 1, NULL);
	CHECK(!gai_error(answered));
}

static struct gaicb *childs_request;

static void submit_in_child(void)
{
	alarm(30);
	submit(&childs_request, names[1]);
}

/* This runs before any library's constructor, so its handler is the oldest. */
static void register_early(int argc, char **argv)
{
	if (argc > 1 && !strcmp(argv[1], "submits-in-handler"))
		pthread_atfork(NULL, NULL, submit_in_child);
}

__attribute__((section(".preinit_array"),
	       used)) static void (*const early)(int, char **) = register_early;

static void submits_in_a_fork_handler(void)
{
	struct gaicb *unanswered;
	int status;

	submit(&unanswered, names[0]);
	if (!fork()) {
		gai_suspend((const struct gaicb *const *)&childs_request, 1, NULL);
		_exit(gai_error(childs_request) || gai_error(unanswered) != EAI_CANCELED);
	}
	CHECK(wait(&status) > 0 && !status);
}
#endif

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*show)(void);
	} habits[] = {
		{ "fork-handlers", has_fork_handlers },
		{ "exit-handler", looks_up_at_exit },
		{ "no-descriptors", has_no_descriptor_left },
#ifdef __GLIBC__
		{ "thread-keys", inspects_its_thread },
		{ "interrupts", interrupts_its_wait },
		{ "jumps", jumps_out_of_its_wait },
		{ "submits-in-handler", submits_in_a_fork_handler },
#endif
	};

	CHECK(argc > 2);
	names = argv + 2;
	for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
		if (!strcmp(argv[1], habits[i].name)) {
			habits[i].show();
			return 0;
		}
	}
	return 64;
}
