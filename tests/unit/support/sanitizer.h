/* How the tests use AddressSanitizer, if they are built with it. */
#ifndef STUBBORN_TESTS_SANITIZER_H
#define STUBBORN_TESTS_SANITIZER_H

#include <stdbool.h>

/* For memory that heap.h cannot count, such as OpenSSL's. Always false without the sanitizer. */
bool sanitizer_finds_leaks(void);

#endif
