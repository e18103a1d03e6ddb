#include "config/nsswitch.h"

#include "base/text.h"

static const char blanks[] = " \t\r";

static void take_token(const char **at, char token[SERVICE_NAME_MAX])
{
	size_t length;

	*at += strspn(*at, blanks);
	length = strcspn(*at, " \t\r[]=");
	memset(token, 0, SERVICE_NAME_MAX);
	memcpy(token, *at, length < SERVICE_NAME_MAX ? length : SERVICE_NAME_MAX - 1);
	*at += length;
	*at += strspn(*at, blanks);
}

/* One `STATUS=ACTION` or `!STATUS=ACTION`. */
static bool take_action(const char **at, struct service *service)
{
	static const char results[SERVICE_RESULTS][9] = { "success", "notfound", "tryagain",
							  "unavail" };
	char status[SERVICE_NAME_MAX], action[SERVICE_NAME_MAX];
	bool negated, known = false;

	take_token(at, status);
	if (**at != '=')
		return false;
	++*at;
	take_token(at, action);
	negated = status[0] == '!';
	for (int result = 0; result < SERVICE_RESULTS; result++) {
		bool named = ascii_same(status + negated, results[result]);

		known |= named;
		if (named != negated)
			service->returns[result] = ascii_same(action, "return");
	}
	return known;
}

/* Like glibc, this keeps what comes before a fault. */
static void parse_services(struct nsswitch *out, const char *at)
{
	for (out->count = 0; out->count < SERVICES_MAX; out->count++) {
		struct service *service = &out->services[out->count];

		*service = (struct service){ .returns[SERVICE_SUCCESS] = true };
		take_token(&at, service->name);
		if (!service->name[0])
			return;
		if (*at != '[')
			continue;
		for (at++; *at != ']';)
			if (!take_action(&at, service))
				return;
		at++;
	}
}

void nsswitch_parse(struct nsswitch *out, char *text)
{
	parse_services(out, "files dns");
	for (char *line; text && (line = text_take_line(&text));) {
		line[strcspn(line, "#")] = '\0';
		line += strspn(line, blanks);
		if (!strncmp(line, "hosts", 5) && line[5] && strchr(": \t", line[5]))
			parse_services(out, line + 5 + strspn(line + 5, ": \t"));
	}
}

bool service_is_plain_dns(const struct service *service)
{
	return !strcmp(service->name, "dns") || !strcmp(service->name, "resolve");
}
