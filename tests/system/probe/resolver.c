/* The res_ functions, under their present and their old names. */
#include "probe.h"

#include <arpa/nameser.h>
#include <dlfcn.h>
#include <resolv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { GUARD = 64, FILL = 0xa5 };

typedef int query_function(const char *, int, int, unsigned char *, int);
typedef int send_function(const unsigned char *, int, unsigned char *, int);

static unsigned char answer[NS_MAXMSG + GUARD];

/* New programs cannot link to the old names. */
static void *old_name(const char *name)
{
	void *function = dlsym(RTLD_DEFAULT, name);

	require(function != NULL, name);
	return function;
}

static int prepare(const char *word)
{
	int size = number(word);

	require(size >= 0 && size <= NS_MAXMSG, "a size that fits");
	memset(answer, FILL, sizeof answer);
	h_errno = 0;
	return size;
}

/* The whole buffer is printed, because a call that returns -1 may still leave a reply there. */
static void report(int length, int size)
{
	printf("{\"length\":%d,\"h_errno\":%d,\"buffer\":", length, h_errno);
	print_hex(stdout, answer, (size_t)size);
	putchar('}');
	for (int i = size; i < size + GUARD; i++)
		require(answer[i] == FILL, "no write past the buffer");
}

static int query_with_own_state(const char *name, int class, int type, unsigned char *buffer,
				int size)
{
	struct __res_state state = { 0 };
	int length;

	require(res_ninit(&state) == 0, "a new resolver state");
	length = res_nquery(&state, name, class, type, buffer, size);
	res_nclose(&state);
	return length;
}

void command_query(char **words)
{
	query_function *function;
	int size = prepare(words[3]);

	if (strcmp(words[0], "res_query") == 0)
		function = res_query;
	else if (strcmp(words[0], "res_search") == 0)
		function = res_search;
	else if (strcmp(words[0], "res_nquery") == 0)
		function = query_with_own_state;
	else
		*(void **)&function = old_name(words[0]);
	report(function(words[1], ns_c_in, number(words[2]), answer, size), size);
}

void command_send(char **words)
{
	send_function *function = res_send;
	size_t length;
	unsigned char *query = from_hex(words[1], &length);
	int size = prepare(words[2]);

	if (strcmp(words[0], "res_send") != 0)
		*(void **)&function = old_name(words[0]);
	report(function(query, (int)length, answer, size), size);
	free(query);
}
