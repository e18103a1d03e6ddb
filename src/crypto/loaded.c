/* The back end as an object of its own, so that a process that checks no signature never maps it.
 */
#include <stdatomic.h>
#include <unistd.h>

#include "crypto/backend.h"
#include "os/library.h"

const struct crypto_backend *crypto_backend_find(void)
{
	static _Atomic(const struct crypto_backend *) known;
	const struct crypto_backend *backend = atomic_load(&known);
	void *object;

	if (backend)
		return backend;
	/* Threads may race here: the loader gives them all the same object, which is never closed.
	 */
	object = library_open(CRYPTO_OBJECT_PATH);
	backend = library_symbol(object, "stubborn_crypto_backend");
	if (!backend || backend->interface != CRYPTO_INTERFACE)
		return NULL;
	atomic_store(&known, backend);
	return backend;
}

/* Daemons look a name up before chroot to have all loaded, but the shared cache may answer that. */
bool crypto_backend_may_vanish(void)
{
	return !geteuid() && library_any_imports("chroot");
}
