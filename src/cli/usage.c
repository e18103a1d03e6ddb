#include "cli/usage.h"

#include <stdio.h>

#include "base/text.h"

static const char usage[] = "usage: stubborn query [--json] [--dnssec] [--search] NAME [TYPE]\n"
			    "       stubborn flush\n"
			    "       stubborn --help | --version\n";

enum status usage_help(void)
{
	printf("%s\n"
	       "query looks NAME up, validates the answer, and prints it with the verdict.\n"
	       "TYPE is a mnemonic such as MX, and A by default.\n\n"
	       "  --json    print one JSON object\n"
	       "  --dnssec  also print the signatures and denial proofs\n"
	       "  --search  apply the search list, as programs do\n\n"
	       "Exit status: 0 an answer, 1 no such name or type, 2 bogus, 3 could not find "
	       "out.\n\n"
	       "flush empties this user's caches, or as root everyone's, in running programs "
	       "too.\n",
	       usage);
	return STATUS_ANSWER;
}

enum status usage_error(const char *problem, const char *subject)
{
	char escaped[128];
	struct text text = text_over(escaped, sizeof escaped);

	if (subject) {
		text_add(&text, ": ");
		text_escaped(&text, bytes_of(subject, strlen(subject)), "");
	}
	fprintf(stderr, "stubborn: %s%s\n%s", problem, escaped, usage);
	return STATUS_USAGE;
}
