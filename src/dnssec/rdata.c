#include "dnssec/rdata.h"

struct rrsig rrsig_of(const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);
	struct rrsig rrsig;

	rrsig.covered = reader_u16(&rdata);
	rrsig.algorithm = reader_u8(&rdata);
	rrsig.labels = reader_u8(&rdata);
	rrsig.original_ttl = reader_u32(&rdata);
	rrsig.expiration = reader_u32(&rdata);
	rrsig.inception = reader_u32(&rdata);
	rrsig.key_tag = reader_u16(&rdata);
	rrsig.fixed = bytes_of(record->rdata.data, record->rdata.size - reader_left(&rdata));
	rrsig.signer = reader_plain_name(&rdata);
	rrsig.signature = reader_rest(&rdata);
	return rrsig;
}

bool rrsig_covers(const struct record *record, uint16_t type)
{
	struct reader rdata = reader_over(record->rdata);

	return reader_u16(&rdata) == type;
}

/* Bytes that start like a whole name, down to its last zero, are that name. */
bool rrsig_is_by(const struct record *record, struct name signer)
{
	enum { FIXED_SIZE = 18 };
	struct reader rdata = reader_over(record->rdata);
	struct name start = signer;

	reader_bytes(&rdata, FIXED_SIZE);
	start.wire = reader_bytes(&rdata, signer.size).data;
	return !rdata.failed && name_equal(start, signer);
}

struct dnskey dnskey_of(const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);
	struct dnskey dnskey;

	dnskey.flags = reader_u16(&rdata);
	dnskey.protocol = reader_u8(&rdata);
	dnskey.algorithm = reader_u8(&rdata);
	dnskey.key = reader_rest(&rdata);
	return dnskey;
}

struct ds ds_of(const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);
	struct ds ds;

	ds.key_tag = reader_u16(&rdata);
	ds.algorithm = reader_u8(&rdata);
	ds.digest_type = reader_u8(&rdata);
	ds.digest = reader_rest(&rdata);
	return ds;
}

struct nsec nsec_of(const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);
	struct nsec nsec = { .owner = record->owner };

	nsec.next = reader_plain_name(&rdata);
	nsec.types = reader_rest(&rdata);
	return nsec;
}

struct nsec3 nsec3_of(const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);
	struct nsec3 nsec3;

	nsec3.algorithm = reader_u8(&rdata);
	nsec3.flags = reader_u8(&rdata);
	nsec3.iterations = reader_u16(&rdata);
	nsec3.salt = reader_counted8(&rdata);
	nsec3.next = reader_counted8(&rdata);
	nsec3.types = reader_rest(&rdata);
	return nsec3;
}

uint16_t dnskey_tag(const struct record *record)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < record->rdata.size; i++)
		sum += (uint32_t)record->rdata.data[i] << (i % 2 ? 0 : 8);
	return (uint16_t)(sum + (sum >> 16));
}

uint32_t soa_negative_ttl(const struct record *record)
{
	struct reader rdata = reader_over(record->rdata);

	reader_bytes(&rdata, record->rdata.size - sizeof(uint32_t));
	return min_u32(record->ttl, reader_u32(&rdata));
}
