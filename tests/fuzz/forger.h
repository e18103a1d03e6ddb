/* Alters responses as a script says. Any bytes are a script, and zeros alter nothing. */
#ifndef STUBBORN_FUZZ_FORGER_H
#define STUBBORN_FUZZ_FORGER_H

#include "world.h"

/* Changes, drops, moves or signs records, or mixes in those of other true responses. */
void forger_alter_records(struct response *response, struct reader *script);

/* Does what a router, a broken server or the network might. */
void forger_alter_envelope(struct response *response, struct reader *script);

#endif
