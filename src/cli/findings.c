#include "cli/findings.h"

#include <stdio.h>

static const char *const labels[] = {
	[TONE_GOOD] = "ok", [TONE_WARNING] = "warning", [TONE_BAD] = "problem"
};

void findings_add(struct findings *findings, enum tone tone, const char *topic, struct words text,
		  struct words fix)
{
	/* The last place is kept for a failure. */
	if (findings->count + (tone != TONE_BAD) < FINDINGS_MAX)
		findings->notes[findings->count++] = (struct note){ tone, topic, text, fix };
}

bool findings_fail(const struct findings *findings)
{
	for (size_t i = 0; i < findings->count; i++)
		if (findings->notes[i].tone == TONE_BAD)
			return true;
	return false;
}

static void print_note(FILE *out, const struct note *note)
{
	if (out == stdout)
		output_toned(note->tone, labels[note->tone]);
	else
		fputs(labels[note->tone], out);
	fprintf(out, "%*s%s: %s\n", 9 - (int)strlen(labels[note->tone]), "", note->topic,
		note->text.text);
	if (note->fix.text[0])
		fprintf(out, "%9sfix: %s\n", "", note->fix.text);
}

void findings_print(const struct findings *findings, bool only_failures)
{
	for (size_t i = 0; i < findings->count; i++)
		if (!only_failures || findings->notes[i].tone == TONE_BAD)
			print_note(only_failures ? stderr : stdout, &findings->notes[i]);
}

void findings_print_warnings(const struct findings *findings)
{
	for (size_t i = 0; i < findings->count; i++)
		if (findings->notes[i].tone == TONE_WARNING)
			print_note(stderr, &findings->notes[i]);
}

void findings_print_json(const struct findings *findings)
{
	printf("{\"ok\": %s, \"findings\": [", findings_fail(findings) ? "false" : "true");
	for (size_t i = 0; i < findings->count; i++) {
		const struct note *note = &findings->notes[i];

		printf("%s{", i ? ", " : "");
		output_json_member("level", labels[note->tone], ", ");
		output_json_member("topic", note->topic, ", ");
		output_json_member("text", note->text.text, ", ");
		output_json_member("fix", note->fix.text[0] ? note->fix.text : NULL, "}");
	}
	printf("]}\n");
}
