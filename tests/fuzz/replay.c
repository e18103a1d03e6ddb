/* Runs each target on its corpus: a file in $srcdir with one input a line, in base 64. */
#include <stdio.h>
#include <stdlib.h>

#include "base/radix.h"
#include "fuzz.h"

/* The input gets a block of its own size, so that ASan sees a read past its end. */
static bool run_line(const struct target *target, const char *line)
{
	const struct bytes digits = bytes_of(line, strcspn(line, "\n"));
	const size_t capacity = digits.size / 4 * 3 - strspn(line + strcspn(line, "="), "=");
	uint8_t *input = malloc(capacity);
	bool deep;

	cr_assert(input && radix_decode(RADIX_64, digits, input, capacity) == capacity);
	deep = target_run(target, bytes_of(input, capacity));
	free(input);
	return deep;
}

static void replay(const struct target *target, const char *top)
{
	char *path, *line = NULL;
	unsigned count = 0, deep = 0;
	size_t capacity = 0;
	FILE *file;

	cr_assert_gt(asprintf(&path, "%s/tests/fuzz/corpus/%s", top, target->name), 0);
	file = fopen(path, "r");
	cr_assert_not_null(file, "%s cannot be read", path);
	/* The last line of the log then names an input that fails. */
	while (getline(&line, &capacity, file) > 0) {
		fprintf(stderr, "%s:%u\n", target->name, ++count);
		deep += run_line(target, line);
	}
	fprintf(stderr, "Synthesis: fuzz target %s: %u inputs, %u of them deep\n", target->name,
		count, deep);
	cr_assert_gt(deep, count / 20, "the corpus no longer fits the target");
	fclose(file);
	free(line);
	free(path);
}

int main(void)
{
	const char *top = getenv("srcdir");

	for (const struct target *target = targets; target->name; target++)
		replay(target, top ? top : ".");
	return 0;
}
