/* The res_ functions, and what programs write into their state. */
#include "probe.h"

#include <arpa/inet.h>
#include <errno.h>
#include <resolv.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned char byte;

#define QUERY_PARAMETERS const char *name, int class, int type, byte *answer, int size
#define QUERYDOMAIN_PARAMETERS                                                                     \
	const char *name, const char *domain, int class, int type, byte *answer, int size
#define SEND_PARAMETERS const byte *message, int length, byte *answer, int size

/* Refers to the symbols, versions included, of a program that was built before glibc 2.34. */
#define OLD(name, parameters)                                                                      \
	int old_##name(parameters);                                                                \
	int old_n##name(res_state state, parameters);                                              \
	__asm__(".symver old_" #name ",__res_" #name "@" OLD_VERSION);                             \
	__asm__(".symver old_n" #name ",__res_n" #name "@" OLD_VERSION)

#ifndef OLD_VERSION
#define OLD_VERSION "GLIBC_2.2.5"
#endif

OLD(query, QUERY_PARAMETERS);
OLD(search, QUERY_PARAMETERS);
OLD(querydomain, QUERYDOMAIN_PARAMETERS);
OLD(send, SEND_PARAMETERS);

/* Picks among the four forms of a function by the spelling of `function`. */
#define CALL(function, name, ...)                                                                  \
	(strstr(function, "res_n")                                                                 \
		 ? (*(function) == '_' ? old_n##name : res_n##name)(own_state(), __VA_ARGS__)      \
		 : (*(function) == '_' ? old_##name : res_##name)(__VA_ARGS__))

static res_state own_state(void)
{
	static _Thread_local struct __res_state state;

	if (!(state.options & RES_INIT))
		require(!res_ninit(&state), "res_ninit to work");
	return &state;
}

static void print_response(FILE *out, int length, byte *answer, int size)
{
	const int error = errno;

	fprintf(out, "{\"length\":%d,\"h_errno\":%d,\"errno\":%d,\"buffer\":", length, h_errno,
		error);
	/* A failure can leave a response behind, whose length the caller is not told. */
	print_hex(out, answer, (size_t)(length >= 0 && length < size ? length : size));
	fputc('}', out);
	free(answer);
}

/* FUNCTION NAME DOMAIN CLASS TYPE BUFFER-SIZE */
void run_query(FILE *out, char **words)
{
	const char *function = words[0], *name = words[1], *domain = nullable(words[2]);
	const int class = number(words[3]), type = number(words[4]), size = number(words[5]);
	byte *answer = allocate((size_t)size);
	int length;

	errno = h_errno = 0;
	if (strstr(function, "querydomain"))
		length = CALL(function, querydomain, name, domain, class, type, answer, size);
	else if (strstr(function, "search"))
		length = CALL(function, search, name, class, type, answer, size);
	else
		length = CALL(function, query, name, class, type, answer, size);
	print_response(out, length, answer, size);
}

/* FUNCTION MESSAGE BUFFER-SIZE */
void run_send(FILE *out, char **words)
{
	const int size = number(words[2]);
	size_t length;
	byte *message = from_hex(words[1], &length), *answer = allocate((size_t)size);

	errno = h_errno = 0;
	print_response(out, CALL(words[0], send, message, (int)length, answer, size), answer, size);
	free(message);
}

void run_init(FILE *out, char **words)
{
	(void)words;
	fprintf(out, "%d", res_init());
}

/* As programs do, this points the list at memory of their own, which is never freed. */
static void set_search_list(res_state state, const char *text)
{
	static char copy[256];
	char *rest = copy;
	int count = 0;

	snprintf(copy, sizeof copy, "%s", text);
	while (rest && *rest && count < MAXDNSRCH)
		state->dnsrch[count++] = strsep(&rest, " ");
	state->dnsrch[count] = NULL;
}

/* `own`, `_res`, or `_res-as-it-is` for a program that does not call res_init. */
static res_state state_of(const char *word)
{
	if (!strncmp(word, "own", 3))
		return own_state();
	if (!(_res.options & RES_INIT) && !strstr(word, "-as-it-is"))
		require(!res_init(), "res_init to work");
	return &_res;
}

/* STATE.FIELD VALUE */
void run_set(FILE *out, char **words)
{
	res_state state = state_of(words[0]);
	const char *field = words[0] + strcspn(words[0], ".");

	if (!strcmp(field, ".options+"))
		state->options |= (unsigned)number(words[1]);
	else if (!strcmp(field, ".options-"))
		state->options &= ~(unsigned long)number(words[1]);
	else if (!strcmp(field, ".retrans"))
		state->retrans = number(words[1]);
	else if (!strcmp(field, ".retry"))
		state->retry = number(words[1]);
	else if (!strcmp(field, ".ndots"))
		state->ndots = (unsigned)number(words[1]) & 15;
	else if (!strcmp(field, ".dnsrch"))
		set_search_list(state, words[1]);
	else
		require(false, "a field");
	fputs("null", out);
}

/* STATE ADDRESS PORT. Makes this the only server, the way BusyBox's nslookup did. */
void run_server(FILE *out, char **words)
{
	res_state state = state_of(words[0]);
	const in_port_t port = htons((in_port_t)number(words[2]));
	struct sockaddr_in6 v6 = { .sin6_family = AF_INET6, .sin6_port = port };
	struct sockaddr_in v4 = { .sin_family = AF_INET, .sin_port = port };

	if (inet_pton(AF_INET, words[1], &v4.sin_addr) != 1) {
		require(inet_pton(AF_INET6, words[1], &v6.sin6_addr) == 1, "an address");
		state->_u._ext.nsaddrs[0] = memcpy(allocate(sizeof v6), &v6, sizeof v6);
		v4.sin_family = 0;
	}
	state->nsaddr_list[0] = v4;
	state->nscount = 1;
	fputs("null", out);
}
