/*
 * firmware NAME ADDRESS [SETTINGS ANCHORS]: prints what each family of libc's lookups gives.
 * Only with -DCONFIGURES does it know of Stubborn, and take the last two arguments.
 */
#include <arpa/inet.h>
#include <netdb.h>
#include <resolv.h>
#include <stdio.h>

#ifdef CONFIGURES
#include <stubborn.h>
#endif

static void print_address(const char *function, const void *address)
{
	char text[INET_ADDRSTRLEN];

	printf("%s %s\n", function,
	       address ? inet_ntop(AF_INET, address, text, sizeof text) : "refused");
}

static void by_getaddrinfo(const char *name)
{
	const struct addrinfo hints = { .ai_family = AF_INET };
	struct addrinfo *list;

	if (getaddrinfo(name, NULL, &hints, &list)) {
		print_address("getaddrinfo", NULL);
		return;
	}
	print_address("getaddrinfo", &((struct sockaddr_in *)(void *)list->ai_addr)->sin_addr);
	freeaddrinfo(list);
}

static void by_gethostbyname(const char *name)
{
	const struct hostent *host = gethostbyname(name);

	print_address("gethostbyname", host ? host->h_addr_list[0] : NULL);
}

/* Without EDNS, the address is the last thing in the response. */
static void by_res_query(const char *name)
{
	unsigned char response[NS_PACKETSZ];
	const int size = res_query(name, ns_c_in, ns_t_a, response, sizeof response);

	print_address("res_query", size < 0 ? NULL : response + size - NS_INADDRSZ);
}

static void by_getnameinfo(const char *text)
{
	struct sockaddr_in address = { .sin_family = AF_INET };
	char name[256];
	int error;

	inet_pton(AF_INET, text, &address.sin_addr);
	error = getnameinfo((struct sockaddr *)&address, sizeof address, name, sizeof name, NULL, 0,
			    NI_NAMEREQD);
	printf("getnameinfo %s\n", error ? "refused" : name);
}

int main(int argc, char **argv)
{
	if (argc < 3)
		return 2;
#ifdef CONFIGURES
	if (argc != 5 || stubborn_configure(NULL, STUBBORN_SETTINGS, argv[3]) ||
	    stubborn_configure(NULL, STUBBORN_ANCHORS, argv[4]))
		return 2;
#endif
	by_getaddrinfo(argv[1]);
	by_gethostbyname(argv[1]);
	by_res_query(argv[1]);
	by_getnameinfo(argv[2]);
	return 0;
}
