/* Asking for a chain of trust before it is needed, so that a cold lookup takes one round trip. */
#ifndef STUBBORN_RESOLVER_GUESS_H
#define STUBBORN_RESOLVER_GUESS_H

#include "resolver/errand.h"

/* Asks nothing for an exempt name, or for one whose registered domain is known already. */
void guess_chain(struct errand *errand, struct name name, uint16_t type);

/* The same for the targets of the aliases in a reply. */
void guess_alias_chains(struct errand *errand, const struct message *message);

#endif
