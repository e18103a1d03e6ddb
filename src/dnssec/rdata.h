/* The fields of DNSSEC's record types, as views into a record of that type. */
#ifndef STUBBORN_DNSSEC_RDATA_H
#define STUBBORN_DNSSEC_RDATA_H

#include "wire/record.h"

struct rrsig {
	uint16_t covered, key_tag;
	uint8_t algorithm, labels;
	uint32_t original_ttl, expiration, inception;
	struct name signer;
	struct bytes fixed; /* the fields before the signer */
	struct bytes signature;
};

struct dnskey {
	uint16_t flags;
	uint8_t protocol, algorithm;
	struct bytes key;
};

struct ds {
	uint16_t key_tag;
	uint8_t algorithm, digest_type;
	struct bytes digest;
};

struct nsec {
	struct name owner, next;
	struct bytes types;
};

struct nsec3 {
	uint8_t algorithm, flags;
	uint16_t iterations;
	struct bytes salt, next, types;
};

struct rrsig rrsig_of(const struct record *record);
struct dnskey dnskey_of(const struct record *record);
struct ds ds_of(const struct record *record);
struct nsec nsec_of(const struct record *record);
struct nsec3 nsec3_of(const struct record *record);

/* Much cheaper than rrsig_of, for loops within loops. */
bool rrsig_covers(const struct record *record, uint16_t type);
bool rrsig_is_by(const struct record *record, struct name signer);

/* RFC 4034 appendix B. */
uint16_t dnskey_tag(const struct record *record);

/* How long a denial may be kept (RFC 2308 5). */
uint32_t soa_negative_ttl(const struct record *record);

#endif
