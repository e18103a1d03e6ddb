/* The listener's UDP side. Datagrams come in and go out in batches, to save system calls. */
#ifndef STUBBORN_SERVE_DATAGRAMS_H
#define STUBBORN_SERVE_DATAGRAMS_H

#include "serve/desk.h"
#include "serve/doors.h"

/* Takes one batch, so that no socket starves the rest. */
void datagrams_receive(struct door *door, struct desk *desk);

/* Sends the replies that have gathered. */
void datagrams_flush(void);

#endif
