/* The TLS library's state for one set of settings: the trusted roots, and session tickets. */
#ifndef STUBBORN_RESOLVER_TRUST_H
#define STUBBORN_RESOLVER_TRUST_H

#include <stdatomic.h>

#include "config/settings.h"
#include "os/tunnel.h"

/* All zeros until a TLS server is first asked. Call these without the lock. */
struct trust {
	_Atomic(struct tls_trust *) state;
};

/* Describes a TLS server of `settings`. False if the library or the roots cannot be loaded. */
MUST_CHECK bool trust_describe(struct trust *trust, const struct settings *settings,
			       unsigned server, struct tls_peer *peer);

/* After its tunnels are closed. */
void trust_clear(struct trust *trust);

#endif
