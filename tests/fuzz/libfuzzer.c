/* libFuzzer's way in. FUZZ_TARGET names the target. */
#include <stdlib.h>

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct target *target;

	if (!target) {
		const char *name = getenv("FUZZ_TARGET");

		target = targets;
		while (name && target->name && strcmp(target->name, name) != 0)
			target++;
		cr_assert(name && target->name, "FUZZ_TARGET must name a target");
	}
	target_run(target, bytes_of(data, size));
	return 0;
}
