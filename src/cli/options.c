#include "cli/options.h"

#include <string.h>

static const struct option_spec *spec_for(const struct option_spec *specs, const char *word)
{
	const size_t length = strcspn(word, "=");

	for (; specs->name; specs++)
		if (!strncmp(specs->name, word, length) && !specs->name[length] &&
		    (specs->value || !word[length]))
			return specs;
	return NULL;
}

bool options_parse(int *count, char **arguments, const struct option_spec *specs, bool stop_at_word,
		   enum status *status)
{
	bool options = true;
	int words = 0;

	for (int i = 0; i < *count; i++) {
		char *word = arguments[i];
		const struct option_spec *spec = spec_for(specs, word);

		if (!options || word[0] != '-') {
			arguments[words++] = word;
			options &= !stop_at_word;
		} else if (!strcmp(word, "--")) {
			options = false;
		} else if (!spec) {
			*status = strcmp(word, "--help") != 0 && strcmp(word, "-h") != 0
					  ? usage_error("unknown option", word)
					  : usage_help();
			return false;
		} else if (spec->given) {
			*spec->given = true;
		} else if (strchr(word, '=') || i + 1 < *count) {
			*spec->value = strchr(word, '=') ? strchr(word, '=') + 1 : arguments[++i];
		} else {
			*status = usage_error("needs a value", word);
			return false;
		}
	}
	*count = words;
	arguments[words] = NULL;
	return true;
}
