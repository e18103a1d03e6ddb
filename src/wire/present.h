/* Record data and response codes as zone-file text. Everything printed is plain ASCII. */
#ifndef STUBBORN_WIRE_PRESENT_H
#define STUBBORN_WIRE_PRESENT_H

#include "wire/record.h"

void present_rdata(struct text *text, const struct record *record);

/* The mnemonic, or RCODEnnn. */
void present_rcode(struct text *text, unsigned rcode);

#endif
