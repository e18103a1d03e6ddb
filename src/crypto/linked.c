/* The back end as part of the same program. */
#include "crypto/backend.h"

const struct crypto_backend *crypto_backend_find(void)
{
	return &stubborn_crypto_backend;
}

bool crypto_backend_may_vanish(void)
{
	return false;
}
