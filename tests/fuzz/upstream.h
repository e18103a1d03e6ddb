/* The simulated servers, at the far ends of the library's sockets. */
#ifndef STUBBORN_FUZZ_UPSTREAM_H
#define STUBBORN_FUZZ_UPSTREAM_H

#include "wire/reader.h"

/* Answers every query that waits, truly. Returns whether there was one. */
bool upstream_answer_all(void);

/* On one socket: an altered or cut reply, any bytes at all, or a hang-up. */
void upstream_misbehave(struct reader *script);

#endif
