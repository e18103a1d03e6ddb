/* Names that mean something only on a local network, so the public DNS cannot vouch for them. */
#ifndef STUBBORN_DNSSEC_PRIVATE_H
#define STUBBORN_DNSSEC_PRIVATE_H

#include "wire/name.h"

/* The number of labels in the private suffix that `name` lies within, or 0. */
unsigned private_suffix_labels(struct name name);

#endif
