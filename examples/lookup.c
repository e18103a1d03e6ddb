/*
 * Prints a name's addresses with their verdict. Given a server and a trust anchor, it needs no
 * file at all.
 *
 *     cc lookup.c $(pkg-config --cflags --libs stubborn)
 *     ./a.out NAME [SERVER [ANCHOR]]
 */
#include <stdio.h>
#include <string.h>
#include <stubborn.h>

static int configure(int argc, char **argv)
{
	char line[128];
	int error = 0;

	if (argc > 2) {
		snprintf(line, sizeof line, "nameserver %s", argv[2]);
		error = stubborn_configure(NULL, STUBBORN_SETTINGS, line);
	}
	if (argc > 3 && !error)
		error = stubborn_configure(NULL, STUBBORN_ANCHORS, argv[3]);
	for (size_t i = 0; !stubborn_problem(NULL, i, line, sizeof line); i++)
		fprintf(stderr, "%s\n", line);
	return error;
}

int main(int argc, char **argv)
{
	const struct stubborn_record *record;
	struct stubborn_result *result = NULL;
	int error, passed;

	if (argc < 2) {
		fprintf(stderr, "usage: %s NAME [SERVER [ANCHOR]]\n", argv[0]);
		return 2;
	}
	error = configure(argc, argv);
	if (!error)
		error = stubborn_lookup(NULL, argv[1], stubborn_type_from_text("A"),
					STUBBORN_SEARCH, &result);
	if (error) {
		fprintf(stderr, "%s\n", strerror(error));
		return 2;
	}
	printf("%s: %s\n", stubborn_result_text(result, STUBBORN_TEXT_VERDICT),
	       stubborn_result_text(result, STUBBORN_TEXT_EXPLANATION));
	for (size_t i = 0; (record = stubborn_result_record(result, STUBBORN_ANSWER, i)); i++)
		printf("%s %s %s\n", record->name, record->type_text, record->text);
	passed = stubborn_result_verdict(result) >= STUBBORN_INSECURE;
	stubborn_result_free(result);
	return !passed;
}
