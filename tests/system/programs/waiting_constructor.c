/* For dlopen: its constructor waits for a thread that looks localhost up. */
#include <netdb.h>
#include <pthread.h>
#include <stdlib.h>

static void *look_up(void *unused)
{
	struct addrinfo *list;

	if (getaddrinfo("localhost", NULL, NULL, &list))
		abort();
	freeaddrinfo(list);
	return unused;
}

__attribute__((constructor)) static void start(void)
{
	pthread_t thread;

	if (pthread_create(&thread, NULL, look_up, NULL) || pthread_join(thread, NULL))
		abort();
}
