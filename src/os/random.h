/* Unpredictable bytes, straight from the kernel: there is no state for fork to duplicate. */
#ifndef STUBBORN_OS_RANDOM_H
#define STUBBORN_OS_RANDOM_H

#include "base/bytes.h"

/* At most 256 bytes. */
MUST_CHECK bool random_fill(void *buffer, size_t size);

#endif
