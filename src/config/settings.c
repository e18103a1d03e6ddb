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
		.upstream_cd = true,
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
	for (unsigned i = 0; TLS_IS_BUILT && i < SERVERS_MAX; i++)
		memory_free(settings->tls_names[i]);
	memory_free(settings->tls_roots_path);
	memory_free(settings->tls_roots);
	memory_free(settings->anchor_path);
	memory_free(settings->search.at);
	memory_free(settings->insecure.at);
	memory_free(settings->clock_exempt.at);
	memory_free(settings->routes.at);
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
	grown[list->count].servers = 0;
	grown[list->count++].until = until;
}

void settings_add_anchor(struct settings *settings, const struct record *record)
{
	size_t size = record->owner.size + record->rdata.size;
	struct record *grown =
		memory_resize(settings->anchors, (settings->anchor_count + 1) * sizeof *grown);
	struct writer storage = writer_over(grown ? memory_alloc(size) : NULL, size);

	if (grown)
		settings->anchors = grown;
	if (grown && storage.data)
		grown[settings->anchor_count++] = record_copy(record, &storage);
	else
		settings->incomplete = true;
}

static void copy_domains(struct settings *copy, struct domain_list *to, struct domain_list from)
{
	*to = (struct domain_list){ memory_alloc(from.count * sizeof *from.at), from.count };
	copy->incomplete |= !to->at;
	for (size_t i = 0; to->at && i < from.count; i++)
		to->at[i] = from.at[i];
}

static char *copy_string(struct settings *copy, const char *string)
{
	char *result = string ? memory_copy_string(string) : NULL;

	copy->incomplete |= string && !result;
	return result;
}

void settings_copy(struct settings *copy, const struct settings *settings)
{
	*copy = *settings;
	copy_domains(copy, &copy->search, settings->search);
	copy_domains(copy, &copy->insecure, settings->insecure);
	copy_domains(copy, &copy->clock_exempt, settings->clock_exempt);
	copy_domains(copy, &copy->routes, settings->routes);
	for (unsigned i = 0; TLS_IS_BUILT && i < SERVERS_MAX; i++)
		copy->tls_names[i] = copy_string(copy, settings->tls_names[i]);
	copy->tls_roots_path = copy_string(copy, settings->tls_roots_path);
	copy->tls_roots = copy_string(copy, settings->tls_roots);
	copy->anchor_path = copy_string(copy, settings->anchor_path);
	for (unsigned i = 0; i < settings->problem_count; i++)
		copy->problems[i] = copy_string(copy, settings->problems[i]);
	copy->anchors = NULL;
	copy->anchor_count = 0;
	for (size_t i = 0; i < settings->anchor_count; i++)
		settings_add_anchor(copy, &settings->anchors[i]);
}

const struct domain *settings_route_for(const struct settings *settings, struct name name)
{
	const struct domain *closest = NULL;

	for (size_t i = 0; i < settings->routes.count; i++) {
		const struct domain *route = &settings->routes.at[i];

		if (name_within(name, name_of(&route->name)) &&
		    (!closest || route->name.labels >= closest->name.labels))
			closest = route;
	}
	return closest;
}

unsigned settings_servers_for(const struct settings *settings, struct name name, bool *routed)
{
	const struct domain *closest = settings_route_for(settings, name);

	*routed = closest;
	return closest ? closest->servers : settings_usual_servers(settings);
}
