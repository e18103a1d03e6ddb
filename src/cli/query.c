/* stubborn query */
#include <errno.h>
#include <stdio.h>

#include "cli/commands.h"
#include "cli/print.h"
#include "wire/rrtype.h"

static void print_problems(void)
{
	char problem[1024];

	for (size_t i = 0; !stubborn_problem(NULL, i, problem, sizeof problem); i++)
		fprintf(stderr, "%s\n", problem);
}

static enum status status_of(const struct stubborn_result *result, uint16_t type)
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

static enum status query(const char *name, const char *type_text, unsigned flags, bool json)
{
	const uint16_t type = stubborn_type_from_text(type_text);
	struct stubborn_result *result;
	enum status status;
	int error;

	if (!rrtype_is_askable(type))
		return usage_error("not a type that can be asked for", type_text);
	error = stubborn_lookup(NULL, name, type, flags, &result);
	if (error == EINVAL)
		return usage_error("not a domain name", name);
	print_problems();
	if (error) {
		fprintf(stderr, "stubborn: %s\n", strerror(error));
		return STATUS_INDETERMINATE;
	}
	(json ? print_json : print_plain)(result);
	status = status_of(result, type);
	stubborn_result_free(result);
	return status;
}

enum status command_query(int count, char **arguments)
{
	const char *words[2] = { NULL, "A" };
	bool json = false, options = true;
	unsigned flags = 0;
	size_t given = 0;

	for (int i = 0; i < count; i++) {
		const char *word = arguments[i];

		if (!options || word[0] != '-') {
			if (given == COUNT_OF(words))
				return usage_error("too many arguments", word);
			words[given++] = word;
		} else if (!strcmp(word, "--")) {
			options = false;
		} else if (!strcmp(word, "--json")) {
			json = true;
		} else if (!strcmp(word, "--dnssec")) {
			flags |= STUBBORN_WITH_PROOFS;
		} else if (!strcmp(word, "--search")) {
			flags |= STUBBORN_SEARCH;
		} else {
			return strcmp(word, "--help") ? usage_error("unknown option", word)
						      : usage_help();
		}
	}
	return given ? query(words[0], words[1], flags, json) : usage_error("no name", NULL);
}
