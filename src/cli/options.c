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

static bool parse(int *count, char **arguments, const struct option_spec *specs, bool stop_at_word,
		  option_taker *take, enum status *status)
{
	const char *complaint;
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
			if (take && (complaint = take(spec))) {
				*status = usage_error(complaint, *spec->value);
				return false;
			}
		} else {
			*status = usage_error("needs a value", word);
			return false;
		}
	}
	*count = words;
	arguments[words] = NULL;
	return true;
}

bool options_parse(int *count, char **arguments, const struct option_spec *specs, bool stop_at_word,
		   enum status *status)
{
	return parse(count, arguments, specs, stop_at_word, NULL, status);
}

bool options_parse_repeated(int *count, char **arguments, const struct option_spec *specs,
			    option_taker *take, enum status *status)
{
	return parse(count, arguments, specs, false, take, status);
}
