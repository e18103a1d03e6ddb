/* The listener's replies as whole messages. No I/O. */
#ifndef STUBBORN_SERVE_REPLY_H
#define STUBBORN_SERVE_REPLY_H

#include "serve/petition.h"

/* Each returns a view of `buffer`, which has room for MESSAGE_MAX bytes. */
struct bytes reply_with_ruling(const struct petition *petition, const struct ruling *ruling,
			       uint8_t *buffer);
struct bytes reply_with_outcome(const struct petition *petition, const struct outcome *outcome,
				uint64_t now, uint8_t *buffer);

#endif
