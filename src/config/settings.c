#include "config/settings.h"

#include "base/memory.h"

void settings_init(struct settings *settings)
{
	*settings = (struct settings){
		.ndots = 1,
		.timeout = 5,
		.attempts = 2,
		.private_names = true,
		.validation_time = -1,
		.unvalidated_ttl = 5,
		.recheck_interval = 15,
		.validation_retries = 3,
		.hold_on = 250,
		.cookies = true,
		.random_case = true,
		.fragments = true,
		.allow_fragments_code = 65346,
		.fragment_code = 65347,
		.max_outstanding = 2,
		.cache_size = (size_t)1024 * 1024,
		.shared_cache = true,
		.log = LOG_FAILURES,
	};
}

void settings_clear(struct settings *settings)
{
	for (size_t i = 0; i < settings->anchor_count; i++)
		memory_free((void *)settings->anchors[i].owner.wire);
	memory_free(settings->anchors);
	for (unsigned i = 0; i < settings->problem_count; i++)
		memory_free(settings->problems[i]);
	memory_free(settings->anchor_path);
	memory_free(settings->search.at);
	memory_free(settings->insecure.at);
	settings_init(settings);
}

void settings_complain(struct settings *settings, struct origin origin, const char *subject,
		       const char *cause)
{
	enum { SUBJECT_MAX = 64 };
	char buffer[768], *copy;
	struct text text = text_over(buffer, sizeof buffer);

	if (settings->problem_count == PROBLEMS_MAX)
		return;
	text_escaped(&text, bytes_of(origin.path, strlen(origin.path)), "");
	if (origin.line) {
		text_char(&text, ':');
		text_number(&text, origin.line, 0);
	}
	text_add(&text, ": ");
	if (subject) {
		text_escaped(&text, bytes_of(subject, strnlen(subject, SUBJECT_MAX)), "");
		text_add(&text, ": ");
	}
	text_add(&text, cause);
	copy = memory_copy_string(buffer);
	if (copy)
		settings->problems[settings->problem_count++] = copy;
	else
		settings->incomplete = true;
}

void settings_add_domain(struct settings *settings, struct domain_list *list, struct name name,
			 int64_t until)
{
	struct domain *grown = memory_resize(list->at, (list->count + 1) * sizeof *grown);

	if (!grown) {
		settings->incomplete = true;
		return;
	}
	list->at = grown;
	name_store(&grown[list->count].name, name);
	grown[list->count++].until = until;
}
