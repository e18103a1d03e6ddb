#include "cli/subject.h"

#include <stdio.h>

#include "resolver/watch.h"

static bool is_server(const char *server)
{
	struct words copy = words_format("%s", server);
	union endpoint endpoint;

	return endpoint_parse(copy.text, DNS_PORT, &endpoint);
}

static enum status configure(const struct subject *subject, const char *server)
{
	const struct words settings =
		words_format("%s%s\n%s", server ? "nameserver " : "", server ? server : "",
			     subject->more_settings ? subject->more_settings : "");

	if (server && !is_server(server))
		return usage_error("not a server's address", server);
	if (watch_supply(watch_of_system(), SOURCE_LATE_SETTINGS, settings.text) &&
	    watch_supply(watch_of_system(), SOURCE_LATE_RESOLV,
			 subject->tcp ? "options use-vc" : NULL))
		return STATUS_ANSWER;
	fputs("stubborn: out of memory\n", stderr);
	return STATUS_INDETERMINATE;
}

static enum status read_name(struct subject *subject, const char *name)
{
	union endpoint address;
	struct name_buf parsed;

	if (subject->address) {
		if (endpoint_parse_address(subject->address, &address) != LITERAL_OK ||
		    !name_for_address(&parsed, endpoint_address(&address)))
			return usage_error("not an address", subject->address);
		subject->name = words_of_name(name_of(&parsed));
		return STATUS_ANSWER;
	}
	if (!name)
		return usage_error("no name", NULL);
	subject->name = words_format("%s", name);
	return name_parse(&parsed, name, NULL) ? STATUS_ANSWER
					       : usage_error("not a domain name", name);
}

enum status subject_read(struct subject *subject, int count, char **words)
{
	const char *server = NULL, *name = NULL, *type = NULL;
	enum status status;

	for (int i = 0; i < count; i++) {
		if (words[i][0] == '@' && !server)
			server = words[i] + 1;
		else if (!name && !subject->address)
			name = words[i];
		else if (!type)
			type = words[i];
		else
			return usage_error("too many arguments", words[i]);
	}
	subject->type = subject->address ? TYPE_PTR : TYPE_A;
	if (type && !rrtype_is_askable(subject->type = stubborn_type_from_text(type)))
		return usage_error("not a type that can be asked for", type);
	status = read_name(subject, name);
	return status == STATUS_ANSWER ? configure(subject, server) : status;
}

void subject_print_problems(void)
{
	char problem[1024];

	for (size_t i = 0; !stubborn_problem(NULL, i, problem, sizeof problem); i++)
		fprintf(stderr, "%s\n", problem);
}

enum status subject_status(const struct stubborn_result *result, uint16_t type)
{
	const struct stubborn_record *record;

	if (stubborn_result_verdict(result) == STUBBORN_BOGUS)
		return STATUS_BOGUS;
	if (stubborn_result_verdict(result) == STUBBORN_INDETERMINATE)
		return STATUS_INDETERMINATE;
	for (size_t i = 0; (record = stubborn_result_record(result, STUBBORN_ANSWER, i)); i++)
		if (record->type == type || type == TYPE_ANY)
			return STATUS_ANSWER;
	return STATUS_ABSENT;
}
