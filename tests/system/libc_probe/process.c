/* What a host program may do to its process behind a library's back. */
#include "probe.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <sys/auxv.h>
#include <sys/socket.h>
#include <unistd.h>

enum { FIRST = 3, REUSED = 32, LIMIT = 1024 };

static void *library;
static int (*loaded_getaddrinfo)(const char *name, const char *service,
				 const struct addrinfo *hints, struct addrinfo **list);

/* Counts those beyond the standard streams, and those among them that have something to read. */
void run_descriptors(FILE *out, char **words)
{
	int open = 0, readable = 0;
	char byte;

	(void)words;
	for (int fd = FIRST; fd < LIMIT; fd++) {
		open += fcntl(fd, F_GETFD) >= 0;
		readable += recv(fd, &byte, 1, MSG_PEEK | MSG_DONTWAIT) >= 0;
	}
	fprintf(out, "{\"open\":%d,\"readable\":%d}", open, readable);
}

/* Closes every descriptor, and gives the lowest numbers to pairs of sockets. */
void run_reuse(FILE *out, char **words)
{
	int pair[2];

	(void)words;
	for (int fd = FIRST; fd < LIMIT; fd++)
		close(fd);
	for (int i = 0; i < REUSED; i += 2)
		require(!socketpair(AF_UNIX, SOCK_STREAM, 0, pair), "sockets");
	fprintf(out, "%d", REUSED);
}

/* NETWORK-NAMESPACE */
void run_enter(FILE *out, char **words)
{
	const int fd = open(words[0], O_RDONLY | O_CLOEXEC);

	require(fd >= 0 && !setns(fd, CLONE_NEWNET), "a network namespace");
	close(fd);
	fputs("null", out);
}

/* FOLDER */
void run_chroot(FILE *out, char **words)
{
	require(!chroot(words[0]) && !chdir("/"), "a new root");
	fputs("null", out);
}

void run_secure(FILE *out, char **words)
{
	(void)words;
	fputs(getauxval(AT_SECURE) ? "true" : "false", out);
}

/* PATH */
void run_dlopen(FILE *out, char **words)
{
	library = dlopen(words[0], RTLD_NOW | RTLD_LOCAL);
	require(library, "a library");
	*(void **)&loaded_getaddrinfo = dlsym(library, "getaddrinfo");
	fputs("null", out);
}

/* NAME. Asks the opened library, and has libc free the list. */
void run_loaded(FILE *out, char **words)
{
	const struct addrinfo hints = { .ai_family = AF_INET, .ai_socktype = SOCK_STREAM };
	struct addrinfo *list = NULL;
	const int error = loaded_getaddrinfo(words[0], NULL, &hints, &list);

	print_addrinfo(out, error, list);
}

void run_dlclose(FILE *out, char **words)
{
	(void)words;
	fprintf(out, "%d", dlclose(library));
}
