/* libc's functions. An outcome is an address, a name, or the name of an error. */
#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <resolv.h>
#include <string.h>

#ifdef DYNAMIC
#include <nss.h>
#elif defined(__GLIBC__)
#include <openssl/crypto.h>
#endif

#include "subject.h"

static void say(const char *text, char outcome[OUTCOME_SIZE])
{
	snprintf(outcome, OUTCOME_SIZE, "%s", text);
}

static void say_code(int code, char outcome[OUTCOME_SIZE])
{
	if (code == EAI_AGAIN || code == EAI_MEMORY || code == EAI_SYSTEM)
		say(code == EAI_AGAIN    ? "again"
		    : code == EAI_MEMORY ? "memory"
					 : "system",
		    outcome);
	else if (code == EAI_NONAME || code == EAI_SERVICE)
		say(code == EAI_NONAME ? "no-name" : "no-service", outcome);
	else
		snprintf(outcome, OUTCOME_SIZE, "eai%d", code);
}

static void say_host_error(int host_error, int error, char outcome[OUTCOME_SIZE])
{
	if (host_error == HOST_NOT_FOUND)
		say("no-name", outcome);
	else if (host_error != TRY_AGAIN && host_error != -1)
		snprintf(outcome, OUTCOME_SIZE, "h_errno-%d", host_error);
	else
		say(error == ENOMEM ? "memory" : host_error == -1 ? "system" : "again", outcome);
}

static void say_list(int code, struct addrinfo *list, char outcome[OUTCOME_SIZE])
{
	if (code) {
		say_code(code, outcome);
		return;
	}
	say("only others", outcome);
	for (const struct addrinfo *at = list; at; at = at->ai_next) {
		const struct sockaddr_in *v4 = (const struct sockaddr_in *)at->ai_addr;

		CHECK(ntohs(v4->sin_port) == 80);
		/* The order may suffer from a fault. Further addresses are from 198.18.0.0/16. */
		if (ntohl(v4->sin_addr.s_addr) >> 16 != 0xc612)
			inet_ntop(AF_INET, &v4->sin_addr, outcome, OUTCOME_SIZE);
	}
	freeaddrinfo(list);
}

static const struct addrinfo hints = { .ai_flags = AI_CANONNAME, .ai_socktype = SOCK_STREAM };

static void by_getaddrinfo(const char *name, char outcome[OUTCOME_SIZE])
{
	struct addrinfo *list = NULL;
	const int code = getaddrinfo(name, "80", &hints, &list);

	say_list(code, list, outcome);
}

static void by_service_name(const char *name, char outcome[OUTCOME_SIZE])
{
	struct addrinfo *list = NULL;
	const int code = getaddrinfo(name, "http", &hints, &list);

	say_list(code, list, outcome);
}

/* That means AI_ADDRCONFIG, and an entry for each type of socket. */
static void without_hints(const char *name, char outcome[OUTCOME_SIZE])
{
	struct addrinfo *list = NULL;
	const int code = getaddrinfo(name, "80", NULL, &list);

	say_list(code, list, outcome);
}

#ifdef DYNAMIC
static void by_getaddrinfo_a(const char *name, char outcome[OUTCOME_SIZE])
{
	struct gaicb first = { .ar_name = name, .ar_service = "80", .ar_request = &hints };
	struct gaicb second = first, *list[] = { &first, &second };
	const int code = getaddrinfo_a(GAI_WAIT, list, 2, NULL);
	char other[OUTCOME_SIZE];

	say_list(code ? code : gai_error(&first), first.ar_result, outcome);
	say_list(code ? code : gai_error(&second), second.ar_result, other);
	if (strcmp(outcome, other) != 0)
		snprintf(outcome + strlen(outcome), OUTCOME_SIZE / 2, "|%.60s", other);
}
#endif

static void by_getnameinfo(const char *text, char outcome[OUTCOME_SIZE])
{
	const struct sockaddr_in address = { AF_INET, .sin_addr = { inet_addr(text) } };
	const int code = getnameinfo((const struct sockaddr *)&address, sizeof address, outcome,
				     OUTCOME_SIZE, NULL, 0, NI_NAMEREQD);

	if (code)
		say_code(code, outcome);
}

static void by_gethostbyname(const char *name, char outcome[OUTCOME_SIZE])
{
	const struct hostent *entry = (errno = 0, gethostbyname(name));

	if (entry)
		inet_ntop(AF_INET, entry->h_addr_list[0], outcome, OUTCOME_SIZE);
	else
		say_host_error(h_errno, errno, outcome);
}

static void by_gethostbyaddr_r(const char *text, char outcome[OUTCOME_SIZE])
{
	const in_addr_t address = inet_addr(text);
	struct hostent entry, *result;
	char buffer[1024];
	int host_error = -1;
	const int error = gethostbyaddr_r(&address, sizeof address, AF_INET, &entry, buffer,
					  sizeof buffer, &result, &host_error);

	if (result)
		say(entry.h_name, outcome);
	else
		say_host_error(host_error, error, outcome);
}

/* Without EDNS, an address is the last thing in a response. */
static void say_response(const unsigned char *response, int size, char outcome[OUTCOME_SIZE])
{
	const int rcode = response[3] & 0xf;

	if (size < 0)
		say_host_error(h_errno, errno, outcome);
	else if (rcode || !response[7])
		say(rcode == ns_r_servfail ? "again" : "no-name", outcome);
	else
		inet_ntop(AF_INET, response + size - 4, outcome, OUTCOME_SIZE);
}

static void by_res_search(const char *name, char outcome[OUTCOME_SIZE])
{
	unsigned char response[512] = { 0 };

	errno = 0;
	say_response(response, res_search(name, ns_c_in, A, response, sizeof response), outcome);
}

/* With options of its own, so that it gets a resolver of its own. */
static void by_res_send(const char *name, char outcome[OUTCOME_SIZE])
{
	unsigned char query[512], response[512] = { 0 };
	const bool armed = atomic_exchange(&trial->armed, false);
	const int size = res_mkquery(0, name, ns_c_in, A, NULL, 0, NULL, query, sizeof query);

	CHECK(size > 0);
	_res.ndots = 2;
	trial->armed = armed;
	errno = 0;
	h_errno = TRY_AGAIN;
	say_response(response, res_send(query, size, response, sizeof response), outcome);
}

const struct way ways[] = {
	{ "getaddrinfo", by_getaddrinfo },
	{ "service", by_service_name },
	{ "no-hints", without_hints },
#ifdef DYNAMIC
	{ "getaddrinfo_a", by_getaddrinfo_a },
#endif
	{ "getnameinfo", by_getnameinfo },
	{ "gethostbyname", by_gethostbyname },
	{ "gethostbyaddr_r", by_gethostbyaddr_r },
	{ "res_search", by_res_search },
	{ "res_send", by_res_send },
	{ NULL, NULL },
};

/*
 * glibc's own start-up is not under test, and does not survive faults: it can keep its resolver's
 * lock, give a module up for good, or say that the name does not exist.
 */
void ways_prepare(void)
{
#ifdef __GLIBC__
	unsigned char query[512];

	CHECK(res_mkquery(0, ".", ns_c_in, A, NULL, 0, NULL, query, sizeof query) > 0);
	res_nclose(&_res);
	memset(&_res, 0, sizeof _res);
#endif
#ifdef DYNAMIC
	const char *line = getenv("SWEEP_HOSTS_LINE");

	/* The module refuses such a name before it reads its settings. */
	CHECK(!line || (!__nss_configure_lookup("hosts", line) && !gethostbyname("no host")));
	if (line)
		_res.options |= RES_NORELOAD;
#elif defined(__GLIBC__)
	/* Nor is that of a static program's OpenSSL, which can crash. */
	CHECK(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL));
#endif
}

void ways_clear(void)
{
}
