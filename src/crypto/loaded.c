/* The back end as an object of its own, so that a process that checks no signature never maps it.
 */
#include <dlfcn.h>
#include <stdatomic.h>

#include "crypto/backend.h"

const struct crypto_backend *crypto_backend_find(void)
{
	static _Atomic(const struct crypto_backend *) known;
	const struct crypto_backend *backend = atomic_load(&known);
	void *object;

	if (backend)
		return backend;
	/* Threads may race here: the loader gives them all the same object, which is never closed.
	 */
	object = dlopen(CRYPTO_OBJECT_PATH, RTLD_NOW | RTLD_LOCAL);
	backend = object ? dlsym(object, "stubborn_crypto_backend") : NULL;
	if (!backend || backend->interface != CRYPTO_INTERFACE) {
		dlerror(); /* or the host program would find our error */
		return NULL;
	}
	atomic_store(&known, backend);
	return backend;
}
