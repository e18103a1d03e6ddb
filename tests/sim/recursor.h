/* What an honest recursive server finds in the tree. */
#ifndef STUBBORN_SIM_RECURSOR_H
#define STUBBORN_SIM_RECURSOR_H

#include "response.h"

/* Adds the records, with their proofs if the query has DO, and sets the response code. */
void recursor_answer(struct response *response, struct name name, uint16_t type);

#endif
