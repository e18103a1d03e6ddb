/* with_getaddrinfo NAME: prints the name's IPv4 addresses as libc finds them, or fails. */
#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	const struct addrinfo hints = { .ai_family = AF_INET, .ai_socktype = SOCK_STREAM };
	struct addrinfo *list;

	if (argc != 2)
		return 2;
	if (getaddrinfo(argv[1], NULL, &hints, &list))
		return 1;
	for (const struct addrinfo *entry = list; entry; entry = entry->ai_next)
		puts(inet_ntoa(((struct sockaddr_in *)(void *)entry->ai_addr)->sin_addr));
	freeaddrinfo(list);
	return 0;
}
