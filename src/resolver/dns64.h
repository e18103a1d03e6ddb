/*
 * IPv6 addresses for IPv4-only names, on a network with NAT64 (RFC 6147). They are made here, after
 * validation, since one that a server made could not be told from a forgery.
 */
#ifndef STUBBORN_RESOLVER_DNS64_H
#define STUBBORN_RESOLVER_DNS64_H

#include "dnssec/answer.h"
#include "dnssec/budget.h"
#include "wire/subnet.h"

/* RFC 7050: the network's own server makes addresses for this name, and so shows its prefix. */
#define DNS64_DISCOVERY_NAME ((struct name){ (const uint8_t *)"\10ipv4only\4arpa", 15, 2 })

/*
 * A server that makes addresses in spite of DO and CD hides the proof that a name has none. The
 * denial of any other type holds the same proof, and nobody has A6 records (RFC 6563).
 */
enum { DNS64_WITNESS_TYPE = 38 };

/*
 * Whether the answer for that type is a denial behind aliases. Its verdict is then the weakest
 * link's, and its proofs are several zones', so the target must be asked about by itself.
 */
bool dns64_needs_target(const struct answer *witness);

/*
 * The denial of AAAA that follows from `witness` and from `last`, the answer for its target, or
 * NULL. Without aliases the two are the same. The caller releases it.
 */
MUST_CHECK const struct answer *
dns64_infer_denial(const struct answer *witness, const struct answer *last, struct budget *budget);

bool dns64_find_prefix(const struct answer *discovery, struct subnet *prefix);

/* The denial's aliases, to which its target's A records can be joined. The caller releases it. */
MUST_CHECK const struct answer *dns64_aliases_for_ipv4(const struct answer *denial);

/*
 * An insecure AAAA answer if `ipv4` has addresses for the denial's own target, or else `denial`
 * again. The caller releases it.
 */
MUST_CHECK const struct answer *dns64_synthesise(const struct answer *denial,
						 const struct answer *ipv4,
						 const struct subnet *prefix, uint64_t now);

#endif
