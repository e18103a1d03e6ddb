/* with_cares NAME: prints the name's IPv4 addresses as c-ares finds them, or fails. */
#include <arpa/inet.h>
#include <stdio.h>
#include <sys/select.h>

#include <ares.h>

/* Later releases prefer an event thread, which earlier ones lack. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static void print(void *result, int status, int timeouts, struct ares_addrinfo *found)
{
	(void)timeouts;
	*(int *)result = status != ARES_SUCCESS;
	if (status != ARES_SUCCESS)
		return;
	for (const struct ares_addrinfo_node *node = found->nodes; node; node = node->ai_next)
		puts(inet_ntoa(((struct sockaddr_in *)(void *)node->ai_addr)->sin_addr));
	ares_freeaddrinfo(found);
}

int main(int argc, char **argv)
{
	const struct ares_addrinfo_hints hints = { .ai_family = AF_INET };
	ares_channel channel;
	int result = 2;

	if (argc != 2 || ares_library_init(ARES_LIB_INIT_ALL) || ares_init(&channel))
		return 2;
	ares_getaddrinfo(channel, argv[1], NULL, &hints, print, &result);
	for (;;) {
		fd_set readers = { 0 }, writers = { 0 };
		const int count = ares_fds(channel, &readers, &writers);
		struct timeval pause;

		if (!count)
			break;
		select(count, &readers, &writers, NULL, ares_timeout(channel, NULL, &pause));
		ares_process(channel, &readers, &writers);
	}
	ares_destroy(channel);
	return result;
}
