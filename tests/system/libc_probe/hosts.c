/* getaddrinfo, getnameinfo and the gethostby functions. */
#include "probe.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void print_entry(FILE *out, const struct addrinfo *entry)
{
	const struct sockaddr_in6 *v6 = (const void *)entry->ai_addr;
	const struct sockaddr_in *v4 = (const void *)entry->ai_addr;
	const bool is_v6 = entry->ai_family == AF_INET6;

	require(entry->ai_addr->sa_family == entry->ai_family, "one family in an entry");
	require(entry->ai_addrlen == (is_v6 ? sizeof *v6 : sizeof *v4), "the family's length");
	fputc('[', out);
	print_address(out, entry->ai_family, is_v6 ? (const void *)&v6->sin6_addr : &v4->sin_addr);
	fprintf(out, ",%u,%d,%d,%d,%d,", is_v6 ? v6->sin6_scope_id : 0,
		ntohs(is_v6 ? v6->sin6_port : v4->sin_port), entry->ai_socktype, entry->ai_protocol,
		entry->ai_flags);
	print_string(out, entry->ai_canonname);
	fputc(']', out);
}

void print_addrinfo(FILE *out, int error, struct addrinfo *list)
{
	fprintf(out, "{\"error\":%d,\"entries\":[", error);
	for (const struct addrinfo *entry = error ? NULL : list; entry; entry = entry->ai_next) {
		print_entry(out, entry);
		fputs(entry->ai_next ? "," : "", out);
	}
	fputs("]}", out);
	if (!error)
		freeaddrinfo(list);
}

/* NAME SERVICE FLAGS FAMILY TYPE PROTOCOL. Null flags stand for no hints. */
void run_getaddrinfo(FILE *out, char **words)
{
	const bool hinted = nullable(words[2]);
	const struct addrinfo hints = { .ai_flags = hinted ? number(words[2]) : 0,
					.ai_family = number(words[3]),
					.ai_socktype = number(words[4]),
					.ai_protocol = number(words[5]) };
	struct addrinfo *list = NULL;
	int error =
		getaddrinfo(nullable(words[0]), nullable(words[1]), hinted ? &hints : NULL, &list);

	print_addrinfo(out, error, list);
}

/* SOCKADDR HOST-SIZE SERVICE-SIZE FLAGS. A negative size stands for no buffer. */
void run_getnameinfo(FILE *out, char **words)
{
	const int host_size = number(words[1]), service_size = number(words[2]);
	char host[NI_MAXHOST] = "", service[NI_MAXHOST] = "";
	size_t size;
	void *address = from_hex(words[0], &size);
	int error = getnameinfo(address, (socklen_t)size, host_size < 0 ? NULL : host,
				(socklen_t)abs(host_size), service_size < 0 ? NULL : service,
				(socklen_t)abs(service_size), number(words[3]));

	fprintf(out, "{\"error\":%d,\"name\":", error);
	print_string(out, error ? NULL : host);
	fputs(",\"service\":", out);
	print_string(out, error ? NULL : service);
	fputc('}', out);
	free(address);
}

static void print_hostent(FILE *out, const struct hostent *entry)
{
	fputs("\"name\":", out);
	print_string(out, entry->h_name);
	fprintf(out, ",\"family\":%d,\"length\":%d,\"aliases\":[", entry->h_addrtype,
		entry->h_length);
	for (char **alias = entry->h_aliases; *alias; alias++) {
		print_string(out, *alias);
		fputs(alias[1] ? "," : "", out);
	}
	fputs("],\"addresses\":[", out);
	for (char **address = entry->h_addr_list; *address; address++) {
		print_address(out, entry->h_addrtype, *address);
		fputs(address[1] ? "," : "", out);
	}
	fputc(']', out);
}

/* SUFFIX NAME-OR-ADDRESS FAMILY BUFFER-SIZE. The buffer is at an odd address. */
void run_gethostby(FILE *out, char **words)
{
	const char *suffix = words[0], *name = words[1];
	const int family = number(words[2]);
	const size_t size = (size_t)number(words[3]);
	size_t length;
	void *address = from_hex(name, &length);
	char *memory = allocate(size + 1), *buffer = memory + 1;
	struct hostent entry, *found = NULL;
	int returned = 0, error = 0;

	h_errno = 0;
	if (!strcmp(suffix, "name"))
		found = gethostbyname(name);
	else if (!strcmp(suffix, "name2"))
		found = gethostbyname2(name, family);
	else if (!strcmp(suffix, "addr"))
		found = gethostbyaddr(address, (socklen_t)length, family);
	else if (!strcmp(suffix, "name_r"))
		returned = gethostbyname_r(name, &entry, buffer, size, &found, &error);
	else if (!strcmp(suffix, "name2_r"))
		returned = gethostbyname2_r(name, family, &entry, buffer, size, &found, &error);
	else if (!strcmp(suffix, "addr_r"))
		returned = gethostbyaddr_r(address, (socklen_t)length, family, &entry, buffer, size,
					   &found, &error);
	else
		require(false, "a gethostby function");
	error = strchr(suffix, '_') ? error : h_errno;
	fprintf(out, "{\"returned\":%d,", returned);
	if (found)
		print_hostent(out, found);
	else
		fprintf(out, "\"h_errno\":%d", error);
	fputc('}', out);
	free(memory);
	free(address);
}
