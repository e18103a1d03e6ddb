/*
 * The CPU time that each hostile zone of the simulated network costs one cold lookup. The linker
 * wraps the ways into and out of the library, so that the servers' own time is left out.
 */
#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "crypto/backend.h"
#include "sim/heap.h"
#include "sim/hostile.h"

enum { ROUNDS = 5, LIMIT_MS = 50 };

static double spent;

static double cpu_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

__typeof__(lookup_run) __real_lookup_run, __wrap_lookup_run;
__typeof__(attempt_deliver) __real_attempt_deliver, __wrap_attempt_deliver;
__typeof__(servers_take) __real_servers_take, __wrap_servers_take;

bool __wrap_lookup_run(struct lookup *lookup, struct moment now, struct outcome *outcome)
{
	bool ended;

	spent -= cpu_ms();
	ended = __real_lookup_run(lookup, now, outcome);
	spent += cpu_ms();
	return ended;
}

void __wrap_attempt_deliver(struct attempt *attempt, enum arrival arrival, struct bytes content,
			    uint64_t now)
{
	spent -= cpu_ms();
	__real_attempt_deliver(attempt, arrival, content, now);
	spent += cpu_ms();
}

void __wrap_servers_take(const struct asked *query)
{
	spent += cpu_ms();
	__real_servers_take(query);
	spent -= cpu_ms();
}

static int compare_times(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static double median_ms(const struct hostile *hostile, uint8_t algorithm)
{
	double times[ROUNDS];
	struct wish wish;

	tree_plant();
	wish = hostile->plant(algorithm);
	for (size_t round = 0; round < ROUNDS; round++) {
		spent = 0;
		finish(hostile_start(hostile, wish));
		times[round] = spent;
	}
	qsort(times, ROUNDS, sizeof *times, compare_times);
	return times[ROUNDS / 2];
}

Test(hostile, zones)
{
	static const struct hostile *const zones[] = {
		&hostile_key_trap,     &hostile_decoys,          &hostile_ds_trap,
		&hostile_huge_key,     &hostile_nsec3,           &hostile_decoys_and_nsec3,
		&hostile_alias_loop,   &hostile_long_alias_loop, &hostile_empty_labels,
		&hostile_nested_zones, &hostile_huge_forgery,    &hostile_huge_set,
		&hostile_many_types,   &honest_rollover,
	};
	static const uint8_t algorithms[] = { ALGORITHM_RSASHA512, ALGORITHM_P256, ALGORITHM_P384,
					      ALGORITHM_ED25519, ALGORITHM_ED448 };
	double worst = 0;

	puts("| CPU ms | RSA-4096 | P-256 | P-384 | Ed25519 | Ed448 | Queries | Heap, KiB |\n"
	     "|---|--:|--:|--:|--:|--:|--:|--:|");
	for (size_t i = 0; i < COUNT_OF(zones); i++) {
		uint64_t queries = 0, bytes = 0;

		printf("| %s |", zones[i]->title);
		for (size_t j = 0; j < COUNT_OF(algorithms); j++) {
			const double ms = median_ms(zones[i], algorithms[j]);

			printf(" %.1f |", ms);
			worst = ms > worst ? ms : worst;
			queries = max_u64(queries, sim.sent);
			bytes = max_u64(bytes, heap.peak);
		}
		printf(" %u | %u |\n", (unsigned)queries, (unsigned)(bytes / 1024));
	}
	cr_assert(worst <= LIMIT_MS, "but one took %.1f ms", worst);
}
