/*
 * Preloaded into `stubborn serve --listen 127.0.0.153:PPPP`, this makes it the subject of a sweep,
 * from its start to the end of one query for SWEEP_NAME. SWEEP_WAY is udp or tcp.
 */
#include <arpa/inet.h>
#include <pwd.h>
#include <resolv.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "faults.h"

enum { FIRST_PORT = 5300, PAUSE = 20, RESEND = 500 };
enum { FLAG_AD = 0x20, OPTION_SIZE = 11 };

/* Asks for AD, and with EDNS for the extended error. */
static size_t write_query(unsigned char query[512])
{
	static const unsigned char header[] = { 0, 7, 1, FLAG_AD, 0, 1, 0, 0, 0, 0, 0, 1 },
				   rest[] = { 0, A, 0, 1, 0, 0, 41, 4, 0, 0, 0, 0, 0, 0, 0 };
	const int name_size =
		dn_comp(sweep_setting("SWEEP_NAME"), query + 2 + sizeof header, 256, NULL, NULL);
	const size_t size = sizeof header + (size_t)name_size + sizeof rest;

	query[0] = 0;
	query[1] = (unsigned char)size;
	memcpy(query + 2, header, sizeof header);
	memcpy(query + 2 + sizeof header + name_size, rest, sizeof rest);
	return size;
}

static void describe(const unsigned char *reply, size_t size, size_t query_size,
		     char outcome[OUTCOME_SIZE])
{
	char address[INET_ADDRSTRLEN];

	if (reply[7])
		snprintf(outcome, OUTCOME_SIZE, "%s %s", reply[3] & FLAG_AD ? "secure" : "insecure",
			 inet_ntop(AF_INET, reply + size - OPTION_SIZE - 4, address,
				   sizeof address));
	else if (size > query_size + 5)
		snprintf(outcome, OUTCOME_SIZE, "rcode-%d error-%d", reply[3] & 0xf,
			 reply[query_size + 5]);
	else
		snprintf(outcome, OUTCOME_SIZE, "rcode-%d", reply[3] & 0xf);
}

static bool has_exited(void)
{
	siginfo_t info = { 0 };

	CHECK(!waitid(P_PID, (id_t)trial->subject, &info, WEXITED | WNOHANG | WNOWAIT));
	return info.si_pid;
}

/* False if nobody listens yet, or no reply came. */
static bool ask_once(char outcome[OUTCOME_SIZE])
{
	const struct sockaddr_in address = { AF_INET, htons((uint16_t)(FIRST_PORT + trial->lane)),
					     .sin_addr = { inet_addr("127.0.0.153") } };
	const bool tcp = !strcmp(sweep_setting("SWEEP_WAY"), "tcp");
	struct pollfd entry = { socket(AF_INET, tcp ? SOCK_STREAM : SOCK_DGRAM, 0), POLLIN, 0 };
	const size_t prefix = tcp ? 2 : 0;
	unsigned char query[512], reply[1024];
	const size_t size = write_query(query);
	ssize_t got = -1;

	if (!connect(entry.fd, (const struct sockaddr *)&address, sizeof address) &&
	    send(entry.fd, query + 2 - prefix, size + prefix, MSG_NOSIGNAL) > 0 &&
	    poll(&entry, 1, tcp ? -1 : RESEND) > 0)
		got = recv(entry.fd, reply, sizeof reply, 0);
	close(entry.fd);
	if (got > 0)
		describe(reply + prefix, (size_t)got - prefix, size, outcome);
	return got > 0;
}

/* Like any client, it asks again after silence or a closed connection. */
static void ask(char outcome[OUTCOME_SIZE])
{
	for (int tries = 0; !ask_once(outcome); tries++) {
		if (has_exited()) {
			snprintf(outcome, OUTCOME_SIZE, "exited");
			return;
		}
		/* Faults that last would keep it from ever answering. */
		if (trial->calls >= trial->first && tries > 2)
			trial->last = trial->first;
		poll(NULL, 0, PAUSE);
	}
}

static void attend(void)
{
	char outcome[OUTCOME_SIZE];

	ask(outcome);
	trial->armed = false;
	if (!strcmp(outcome, "exited"))
		return;
	note("during %s", outcome);
	sweep_recover(ask);
	CHECK(!kill(trial->subject, SIGTERM));
}

/* glibc gives constructors the program's arguments. */
__attribute__((constructor)) static void become_subject(int argc, char **argv)
{
	char *port = strchr(argv[argc - 1], ':') + 1;

	/* glibc can crash if it lacks memory while it first reads nsswitch.conf. */
	getpwnam("root");
	sweep(attend);
	snprintf(port, strlen(port) + 1, "%u", FIRST_PORT + trial->lane);
	trial->armed = true;
}
