/* lookups COUNT NAME: calls getaddrinfo COUNT times. A leading # becomes the call's number. */
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
	const struct addrinfo hints = { .ai_socktype = SOCK_STREAM };
	long found = 0;

	if (argc != 3)
		return 2;
	for (long i = strtol(argv[1], NULL, 10); i > 0; i--) {
		struct addrinfo *list;
		char numbered[NI_MAXHOST];

		snprintf(numbered, sizeof numbered, "n%ld%s", i, argv[2] + 1);
		if (getaddrinfo(*argv[2] == '#' ? numbered : argv[2], "443", &hints, &list))
			continue;
		found++;
		freeaddrinfo(list);
	}
	printf("%ld\n", found);
	return 0;
}
