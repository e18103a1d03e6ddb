#include "meter.h"

struct meter meter;

static enum crypto_result verify(const struct public_key *key, struct bytes data,
				 struct bytes signature)
{
	meter.checked_bytes += data.size;
	if (++meter.checks + meter.hashes == meter.failing)
		return CRYPTO_FAILED;
	return stubborn_crypto_backend.verify(key, data, signature);
}

static size_t hash(enum hash kind, struct bytes first, struct bytes second, uint8_t *out)
{
	meter.hashed_bytes += first.size + second.size;
	if (meter.checks + ++meter.hashes == meter.failing)
		return 0;
	return stubborn_crypto_backend.hash(kind, first, second, out);
}

/* The linker sends the library here. */
const struct crypto_backend *__wrap_crypto_backend_find(void);

const struct crypto_backend *__wrap_crypto_backend_find(void)
{
	static struct crypto_backend backend;

	if (!backend.verify) {
		backend = stubborn_crypto_backend;
		backend.verify = verify;
		backend.hash = hash;
	}
	return &backend;
}
