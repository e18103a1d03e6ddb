/* The back ends as objects of their own, so that a process maps only what it comes to need. */
#include <stdatomic.h>
#include <unistd.h>

#include "crypto/backend.h"
#include "os/library.h"

/* A back end starts with the number of its interface. */
static const void *find(_Atomic(const unsigned *) *known, const char *path, const char *symbol,
			unsigned interface)
{
	const unsigned *backend = atomic_load(known);

	if (backend)
		return backend;
	/* Threads may race here: the loader gives all the same object, which is never closed. */
	backend = library_symbol(library_open(path), symbol);
	if (!backend || *backend != interface)
		return NULL;
	atomic_store(known, backend);
	return backend;
}

const struct crypto_backend *crypto_backend_find(void)
{
	static _Atomic(const unsigned *) known;

	return find(&known, CRYPTO_OBJECT_PATH, "stubborn_crypto_backend", CRYPTO_INTERFACE);
}

const struct tls_backend *tls_backend_find(void)
{
	static _Atomic(const unsigned *) known;

	return find(&known, LIBDIR "/stubborn/tls.so", "stubborn_tls_backend", TLS_INTERFACE);
}

bool tls_backend_is_built_in(void)
{
	return TLS_IS_BUILT;
}

/* Daemons look a name up before chroot to have all loaded, but the shared cache may answer that. */
bool crypto_backend_may_vanish(void)
{
	return !geteuid() && library_any_imports("chroot");
}
