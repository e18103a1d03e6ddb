/* getaddrinfo_a and its companions. Requests are numbered in the order of their submission. */
#include "probe.h"

#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

enum { REQUESTS_MAX = 256, TOKEN = 4711 };

static const struct addrinfo hints = { .ai_family = AF_INET, .ai_socktype = SOCK_STREAM };
static struct gaicb requests[REQUESTS_MAX];
static int submitted;

static sem_t noticed;
static atomic_int notices, notice_value, notice_code, unfinished_at_notice;

static void on_thread(union sigval value)
{
	for (int i = 0; i < submitted; i++)
		unfinished_at_notice += gai_error(&requests[i]) == EAI_INPROGRESS;
	notice_value = value.sival_int;
	notices++;
	sem_post(&noticed);
}

static void on_signal(int signal, siginfo_t *info, void *context)
{
	(void)signal;
	(void)context;
	notice_code = info->si_code;
	on_thread(info->si_value);
}

static struct sigevent notice_by(const char *way)
{
	const struct sigaction action = { .sa_sigaction = on_signal,
					  .sa_flags = SA_SIGINFO | SA_RESTART };
	struct sigevent notice = { .sigev_notify = SIGEV_NONE, .sigev_value.sival_int = TOKEN };

	if (!submitted)
		sem_init(&noticed, 0, 0);
	if (!strcmp(way, "thread")) {
		notice.sigev_notify = SIGEV_THREAD;
		notice.sigev_notify_function = on_thread;
	} else if (!strcmp(way, "signal")) {
		notice.sigev_notify = SIGEV_SIGNAL;
		notice.sigev_signo = SIGUSR1;
		sigaction(SIGUSR1, &action, NULL);
	}
	return notice;
}

/* MODE none|thread|signal NAMES. The names are separated by spaces. */
void run_submit(FILE *out, char **words)
{
	struct sigevent notice = notice_by(words[1]);
	struct gaicb *list[REQUESTS_MAX];
	int count = 0;

	while (words[2]) {
		const char *name = nullable(strsep(&words[2], " "));

		require(submitted < REQUESTS_MAX && count < REQUESTS_MAX, "fewer requests");
		list[count++] = name ? &requests[submitted] : NULL;
		if (name)
			requests[submitted++] =
				(struct gaicb){ .ar_name = strdup(name), .ar_request = &hints };
	}
	fprintf(out, "%d", getaddrinfo_a(number(words[0]), list, count, &notice));
}

/* Waits for a notification. */
void run_notice(FILE *out, char **words)
{
	(void)words;
	while (sem_wait(&noticed))
		require(errno == EINTR, "sem_wait to work");
	fprintf(out, "{\"count\":%d,\"has_value\":%d,\"asyncnl\":%d,\"unfinished\":%d}", notices,
		notice_value == TOKEN, notice_code == SI_ASYNCNL, unfinished_at_notice);
}

static struct gaicb *request_at(const char *word)
{
	const int index = number(word);

	require(index >= 0 && index < submitted, "a request");
	return &requests[index];
}

/* REQUEST MILLISECONDS. A negative time stands for no limit. */
void run_suspend(FILE *out, char **words)
{
	const struct gaicb *list[] = { NULL, request_at(words[0]) };
	const long ms = number(words[1]);
	const struct timespec timeout = { ms / 1000, ms % 1000 * 1000000 };

	fprintf(out, "%d", gai_suspend(list, 2, ms < 0 ? NULL : &timeout));
}

/* REQUEST */
void run_withdraw(FILE *out, char **words)
{
	fprintf(out, "%d", gai_cancel(request_at(words[0])));
}

/* REQUEST. A list can be had once. */
void run_result(FILE *out, char **words)
{
	struct gaicb *request = request_at(words[0]);
	const int error = gai_error(request);

	print_addrinfo(out, error, error ? NULL : request->ar_result);
}
