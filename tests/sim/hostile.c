#include "hostile.h"

#include "arena.h"
#include "crypto/backend.h"
#include "denials.h"
#include "dnssec/budget.h"

enum {
	LABELS_MAX = 127,
	BULK_BYTES = 60000, /* leaves room in a message for the question and signatures */
	RECORD_FIXED = 12,
	FIRST_UNKNOWN_TYPE = 1000,
};

static struct name zone_name;

static struct zone *add_zone(enum signing signing, uint8_t algorithm)
{
	struct zone *zone = tree_add_zone_with("z", signing, algorithm);

	zone_name = zone->name;
	return zone;
}

static struct wish addresses_of(const char *name)
{
	return (struct wish){ .name = name, .both_families = true };
}

static bool asks_for_data(const struct response *response)
{
	return response->head.type != TYPE_DS && response->head.type != TYPE_DNSKEY &&
	       name_within(name_of(&response->head.name), zone_name);
}

static struct wish plant_www(uint8_t algorithm)
{
	add_zone(WITH_NSEC, algorithm);
	tree_add_address("www.z", TRUE_ADDRESS);
	tree_add_address("www.z", TRUE_ADDRESS6);
	return addresses_of("www.z");
}

/* CVE-2023-50387: every key is to be tried with every signature. */
static struct wish plant_key_trap(uint8_t algorithm)
{
	const struct wish wish = plant_www(algorithm);

	tree_add_colliding_keys("z", 100);
	return wish;
}

static void add_many_decoys(struct response *response)
{
	if (asks_for_data(response))
		add_decoys(response, 100);
}

const struct hostile hostile_key_trap = { "100 keys with one tag, 100 bad signatures",
					  plant_key_trap, add_many_decoys };

/* The same, kept under the limit for one set. The chain is one too long. */
static struct wish plant_aliases(uint8_t algorithm)
{
	plant_www(algorithm);
	return addresses_of(tree_add_aliases("z", "a", ALIASES_MAX + 1));
}

static void add_few_decoys(struct response *response)
{
	if (asks_for_data(response))
		add_decoys(response, 4);
}

const struct hostile hostile_decoys = { "17 aliases, 4 bad signatures on each", plant_aliases,
					add_few_decoys };

/* Copies of the record in order, which differ in their last two bytes. */
static struct records variants_of(struct record record, size_t count)
{
	struct record *records = arena_zeroed(count * sizeof *records);

	for (size_t i = 0; i < count; i++) {
		uint8_t *end;

		records[i] = record;
		records[i].rdata = arena_copy(record.rdata);
		end = (uint8_t *)records[i].rdata.data + record.rdata.size;
		end[-2] = (uint8_t)(i >> 8);
		end[-1] = (uint8_t)i;
	}
	return (struct records){ records, count };
}

static void answer_with(struct response *response, struct zone *zone, struct records set)
{
	response->count = 0;
	response->rcode = RCODE_NOERROR;
	response->bulk = set;
	response_add(response, SECTION_ANSWER, zone_sign(zone, set));
}

/* A key that fills a message. It is never used, but its tag must be computed. */
static struct wish plant_huge_key(uint8_t algorithm)
{
	const struct wish wish = plant_www(algorithm);
	uint8_t *key = arena_zeroed(BULK_BYTES);

	memcpy(key, tree_zone("z")->dnskey->rdata.data, 4);
	tree_add("z", TYPE_DNSKEY, bytes_of(key, BULK_BYTES));
	return wish;
}

/* Every DS is to be compared with every key. */
static void send_many_ds(struct response *response)
{
	const struct record ds = *tree_zone_of(zone_name)->ds;

	if (response->head.type == TYPE_DS && name_equal(name_of(&response->head.name), zone_name))
		answer_with(response, tree_zone("."),
			    variants_of(ds, BULK_BYTES / (RECORD_FIXED + ds.rdata.size)));
}

const struct hostile hostile_ds_trap = { "1,250 DS records, and a key of 60 KB", plant_huge_key,
					 send_many_ds };

static void name_unknown_keys(struct response *response)
{
	enum { TAG_AT = 17 };

	add_many_decoys(response);
	for (size_t i = 0; i < response->count && asks_for_data(response); i++) {
		struct record *record = &response->records[i].record;

		record->rdata = arena_copy(record->rdata);
		if (record->type == TYPE_RRSIG)
			((uint8_t *)record->rdata.data)[TAG_AT] ^= 1;
	}
}

const struct hostile hostile_huge_key = { "100 signatures beside a key of 60 KB", plant_huge_key,
					  name_unknown_keys };

/* CVE-2023-50868: each ancestor of a long name is to be hashed with each record's salt. */
static struct wish plant_nsec3(uint8_t algorithm)
{
	add_zone(WITH_NSEC3, algorithm)->iterations = ITERATIONS_MAX;
	return addresses_of(deep_name(LABELS_MAX - 1, "z"));
}

static void deny_with_many_salts(struct response *response)
{
	struct zone *zone = tree_zone_of(zone_name);

	if (!asks_for_data(response))
		return;
	while (response->count && response->records[response->count - 1].section != SECTION_ANSWER)
		response->count--;
	for (uint8_t i = 0; i < 4; i++) {
		struct record denial;

		zone->salt = bytes_of(memset(arena_zeroed(UINT8_MAX), i, UINT8_MAX), UINT8_MAX);
		denial = zone_denial(zone, zone_name);
		response_add(response, SECTION_AUTHORITY, denial);
		response_add(response, SECTION_AUTHORITY,
			     zone_sign(zone, (struct records){ &denial, 1 }));
	}
}

const struct hostile hostile_nsec3 = { "NSEC3: 127 labels, 150 iterations, long salts", plant_nsec3,
				       deny_with_many_salts };

/* Signature checks and hashes together. */
static struct wish plant_aliases_and_nsec3(uint8_t algorithm)
{
	plant_nsec3(algorithm);
	tree_add_alias("www.z", deep_name(LABELS_MAX - 1, "z"));
	return addresses_of(tree_add_aliases("z", "b", ALIASES_MAX - 1));
}

static void drain_both(struct response *response)
{
	deny_with_many_salts(response);
	if (asks_for_data(response))
		add_decoys(response, 1);
}

const struct hostile hostile_decoys_and_nsec3 = { "16 aliases with bad signatures, then that NSEC3",
						  plant_aliases_and_nsec3, drain_both };

static struct wish plant_loop(uint8_t algorithm)
{
	add_zone(WITH_NSEC, algorithm);
	tree_add_alias("www.z", "a0.z");
	return addresses_of(tree_add_aliases("z", "a", 1));
}

const struct hostile hostile_alias_loop = { "A loop of 2 aliases", plant_loop, NULL };

static struct wish plant_long_loop(uint8_t algorithm)
{
	add_zone(WITH_NSEC, algorithm);
	tree_add_alias("www.z", "a298.z");
	return addresses_of(tree_add_aliases("z", "a", 299));
}

static void stop_at_the_limit(struct response *response)
{
	if (asks_for_data(response))
		response->count = 2 * (size_t)ALIASES_MAX;
}

const struct hostile hostile_long_alias_loop = { "A loop of 300 aliases, 16 to a reply",
						 plant_long_loop, stop_at_the_limit };

/* An unsigned answer sends the validator down the name, to ask for a DS at each label. */
static struct wish plant_empty_labels(uint8_t algorithm)
{
	const char *name = deep_name(LABELS_MAX - 1, "z");

	add_zone(WITH_NSEC, algorithm);
	tree_add_address(name, TRUE_ADDRESS);
	return addresses_of(name);
}

static void strip_data(struct response *response)
{
	if (asks_for_data(response))
		strip_dnssec(response);
}

const struct hostile hostile_empty_labels = { "127 labels, and no signature", plant_empty_labels,
					      strip_data };

static struct wish plant_nested_zones(uint8_t algorithm)
{
	add_zone(WITH_NSEC, algorithm);
	for (unsigned labels = 1; labels < LABELS_MAX; labels++)
		tree_add_zone_with(deep_name(labels, "z"), WITH_NSEC, algorithm);
	return addresses_of(deep_name(LABELS_MAX - 1, "z"));
}

const struct hostile hostile_nested_zones = { "127 labels, each a zone", plant_nested_zones, NULL };

/* Each record stands for 100 bytes more than it takes, since its owner is a pointer. */
static struct wish plant_long_owner(uint8_t algorithm)
{
	add_zone(WITH_NSEC, algorithm);
	return addresses_of(format("%060d.%040d.z", 0, 0));
}

/* Out of order, so that it must be sorted. */
static void send_huge_set(struct response *response)
{
	struct record record = { arena_name(name_of(&response->head.name)),
				 { NULL, 0 },
				 DATA_TTL,
				 response->head.type,
				 CLASS_IN };
	struct name_buf owner;
	struct record *set;

	if (!asks_for_data(response))
		return;
	name_store_lower(&owner, record.owner);
	record.owner = arena_name(name_of(&owner));
	record.rdata = address_from(record.type == TYPE_A ? TRUE_ADDRESS : TRUE_ADDRESS6);
	answer_with(response, tree_zone_of(zone_name),
		    variants_of(record, BULK_BYTES / (RECORD_FIXED + record.rdata.size)));
	set = (struct record *)response->bulk.at;
	for (size_t i = 1; i < response->bulk.count; i++) {
		const size_t other = i * 2654435761U % 65521 % i;

		record = set[i];
		set[i] = set[other];
		set[other] = record;
	}
}

const struct hostile hostile_huge_set = { "64 KiB of addresses, well signed", plant_long_owner,
					  send_huge_set };

static void send_huge_forgery(struct response *response)
{
	send_huge_set(response);
	if (asks_for_data(response))
		add_decoys(response, BAD_SIGNATURES_PER_RRSET);
}

const struct hostile hostile_huge_forgery = { "64 KiB of addresses, 8 bad signatures",
					      plant_long_owner, send_huge_forgery };

static struct wish plant_unsigned(uint8_t algorithm)
{
	add_zone(UNSIGNED, algorithm);
	return (struct wish){ .name = "z", .type = TYPE_ANY };
}

static void send_many_types(struct response *response)
{
	const size_t count = BULK_BYTES / RECORD_FIXED;
	struct record *records;

	if (!asks_for_data(response))
		return;
	records = arena_zeroed(count * sizeof *records);
	for (size_t i = 0; i < count; i++)
		records[i] = (struct record){ zone_name, bytes_of("", 0), DATA_TTL,
					      (uint16_t)(FIRST_UNKNOWN_TYPE + i), CLASS_IN };
	response->count = 0;
	response->bulk = (struct records){ records, count };
}

const struct hostile hostile_many_types = { "64 KiB for ANY: 5,000 types, unsigned", plant_unsigned,
					    send_many_types };

/* These are sound, and cost only when they are handed to the caller. */
static void send_bulk(struct response *response, size_t count,
		      void (*write_rdata)(struct writer *out, size_t index))
{
	struct writer out;
	struct record *records;

	if (!asks_for_data(response))
		return;
	records = arena_zeroed(count * sizeof *records);
	out = writer_over(arena_zeroed(MESSAGE_EXPANDED_MAX), MESSAGE_EXPANDED_MAX);
	for (size_t i = 0; i < count; i++) {
		const size_t start = out.size;

		write_rdata(&out, i);
		records[i] = (struct record){ zone_name, writer_since(&out, start), DATA_TTL,
					      response->head.type, CLASS_IN };
	}
	response->count = 0;
	response->bulk = (struct records){ records, count };
}

static struct wish plant_for_type(uint8_t algorithm, uint16_t type)
{
	struct wish wish = plant_unsigned(algorithm);

	wish.type = type;
	return wish;
}

static struct wish plant_for_addresses(uint8_t algorithm)
{
	plant_unsigned(algorithm);
	return addresses_of("z");
}

/* Of each family, the half that sorts first comes last. */
static void write_ipv4(struct writer *out, size_t index)
{
	writer_u32(out, (index < 1875 ? 0xc6120000 : 0x7f000000) + (uint32_t)index);
}

static void write_ipv6(struct writer *out, size_t index)
{
	writer_u32(out, index < 1070 ? 0x20010db8 : 0xfe800000);
	writer_bytes(out, bytes_of((const uint8_t[10]){ 0 }, 10));
	writer_u16(out, (uint16_t)index);
}

static void send_unsorted(struct response *response)
{
	const bool v4 = response->head.type == TYPE_A;

	send_bulk(response, BULK_BYTES / (RECORD_FIXED + (v4 ? 4U : 16U)),
		  v4 ? write_ipv4 : write_ipv6);
}

const struct hostile hostile_unsorted = { "64 KiB of addresses, in the worst order",
					  plant_for_addresses, send_unsorted };

static struct wish plant_for_mx(uint8_t algorithm)
{
	return plant_for_type(algorithm, TYPE_MX);
}

/* Each is compared with all before it, which are as long and differ only at one label's end. */
static void write_like_name(struct writer *out, size_t index)
{
	writer_u16(out, (uint16_t)index);
	writer_name(out, name_from(format("%04zu.%060d.%060d.%060d.%060d.z", index, 0, 0, 0, 0)));
}

static void send_like_names(struct response *response)
{
	send_bulk(response, 2000, write_like_name);
}

const struct hostile hostile_like_names = { "2,000 long names that are nearly alike", plant_for_mx,
					    send_like_names };

static struct wish plant_for_csync(uint8_t algorithm)
{
	return plant_for_type(algorithm, TYPE_CSYNC);
}

static void write_every_type(struct writer *out, size_t index)
{
	uint8_t bits[32];

	writer_u32(out, (uint32_t)index);
	writer_u16(out, 0);
	for (unsigned window = 0; window <= UINT8_MAX; window++) {
		writer_u16(out, (uint16_t)(window << 8 | sizeof bits));
		writer_bytes(out, bytes_of(memset(bits, 0xff, sizeof bits), sizeof bits));
	}
}

static void send_bitmaps(struct response *response)
{
	send_bulk(response, 7, write_every_type);
}

const struct hostile hostile_bitmaps = { "64 KiB of bitmaps that list every type", plant_for_csync,
					 send_bitmaps };

static struct wish plant_for_sig(uint8_t algorithm)
{
	return plant_for_type(algorithm, TYPE_SIG);
}

static void write_late_dates(struct writer *out, size_t index)
{
	writer_u32(out, 0);
	writer_u32(out, (uint32_t)index);
	writer_u32(out, UINT32_MAX);
	writer_u32(out, UINT32_MAX);
	writer_u16(out, 0);
	writer_name(out, NAME_ROOT);
}

static void send_late_dates(struct response *response)
{
	send_bulk(response, BULK_BYTES / (RECORD_FIXED + 19), write_late_dates);
}

const struct hostile hostile_dates = { "64 KiB of dates in the year 2106", plant_for_sig,
				       send_late_dates };

static struct wish plant_rollover(uint8_t algorithm)
{
	plant_www(algorithm);
	zone_begin_rollover(tree_zone("z"),
			    algorithm == ALGORITHM_P384 ? ALGORITHM_ED448 : ALGORITHM_P384);
	return addresses_of(tree_add_aliases("z", "a", 10));
}

const struct hostile honest_rollover = { "Honest: 10 aliases, two algorithms", plant_rollover,
					 NULL };

struct call *hostile_start(const struct hostile *hostile, struct wish wish)
{
	configure_defaults();
	if (hostile->edit)
		tamper_all(hostile->edit);
	return sim_start(wish);
}
