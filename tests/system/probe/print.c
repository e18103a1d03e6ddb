/* Prints values as JSON. */
#include "probe.h"

#include <arpa/inet.h>
#include <stdio.h>

void print_string(const char *text)
{
	if (!text) {
		printf("null");
		return;
	}
	putchar('"');
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c < ' ' || *c > '~' || *c == '"' || *c == '\\')
			printf("\\u%04x", *c);
		else
			putchar(*c);
	}
	putchar('"');
}

void print_address(int family, const void *address)
{
	char text[INET6_ADDRSTRLEN];

	print_string(inet_ntop(family, address, text, sizeof text));
}

static void print_entry(const struct addrinfo *entry)
{
	const struct sockaddr_in6 *v6 = (const void *)entry->ai_addr;
	const struct sockaddr_in *v4 = (const void *)entry->ai_addr;

	putchar('[');
	if (entry->ai_family == AF_INET6) {
		print_address(AF_INET6, &v6->sin6_addr);
		printf(",%d]", ntohs(v6->sin6_port));
	} else {
		print_address(AF_INET, &v4->sin_addr);
		printf(",%d]", ntohs(v4->sin_port));
	}
}

void print_lookup(int error, struct addrinfo *list)
{
	if (error) {
		printf("{\"error\":%d,\"canonical\":null,\"entries\":[]}", error);
		return;
	}
	printf("{\"error\":0,\"canonical\":");
	print_string(list->ai_canonname);
	printf(",\"entries\":[");
	for (const struct addrinfo *entry = list; entry; entry = entry->ai_next) {
		print_entry(entry);
		if (entry->ai_next)
			putchar(',');
	}
	printf("]}");
	freeaddrinfo(list);
}
