/* What each resolver under comparison provides to the benchmark's client. */
#ifndef BENCH_CLIENT_H
#define BENCH_CLIENT_H

#include <stdbool.h>

/* Looks up both address families at once. True if an acceptable address came. */
bool resolve(const char *name);

#endif
