#include "recursor.h"

#include <criterion/criterion.h>
#include <stdlib.h>

#include "arena.h"
#include "denials.h"

enum { HOPS_MAX = 24 };

static bool wants_proof(const struct response *response, const struct zone *zone)
{
	return zone->signing != UNSIGNED && response->query->edns.dnssec_ok;
}

static int compare_rdata(const void *a, const void *b)
{
	return bytes_compare(((const struct record *)a)->rdata, ((const struct record *)b)->rdata);
}

/* Valid until the next call. */
static struct records set_of(const struct zone *zone, struct name owner, uint16_t type)
{
	static struct record set[ZONE_RECORDS_MAX];
	size_t count = 0;

	for (size_t i = 0; i < zone->count; i++)
		if (record_is(&zone->records[i], owner, type))
			set[count++] = zone->records[i];
	qsort(set, count, sizeof *set, compare_rdata);
	return (struct records){ set, count };
}

/* `owner` differs from the set's own where a wildcard is expanded. */
static void add_set(struct response *response, enum section section, struct zone *zone,
		    struct records set, struct name owner)
{
	const size_t signatures = wants_proof(response, zone) ? 1U + !!zone->rollover : 0;

	for (size_t i = 0; i < set.count + signatures; i++) {
		struct record record =
			i < set.count ? set.at[i]
				      : zone_sign(i > set.count ? zone->rollover : zone, set);

		record.owner = owner;
		response_add(response, section, record);
	}
}

static void add_denial(struct response *response, struct zone *zone, struct name name)
{
	struct record denial;

	if (!wants_proof(response, zone))
		return;
	denial = zone_denial(zone, name);
	for (size_t i = 0; i < response->count; i++)
		if (record_is(&response->records[i].record, denial.owner, denial.type))
			return;
	add_set(response, SECTION_AUTHORITY, zone, (struct records){ &denial, 1 }, denial.owner);
}

/* The name whose records answer for `name`: itself, or else a wildcard that may not exist. */
static struct name source_of(struct response *response, struct zone *zone, struct name name)
{
	struct name_buf wildcard;

	if (zone_has_name(zone, name))
		return name;
	while (!zone_has_name(zone, name_parent(name)))
		name = name_parent(name);
	add_denial(response, zone, name);
	cr_assert(name_wildcard_of(&wildcard, name_parent(name)));
	return arena_name(name_of(&wildcard));
}

static void deny(struct response *response, struct zone *zone, struct name name, struct name source)
{
	add_set(response, SECTION_AUTHORITY, zone, set_of(zone, zone->name, TYPE_SOA), zone->name);
	add_denial(response, zone, source);
	if (zone->signing != WITH_NSEC && (!name_equal(name, source) || zone_opts_out(zone, name)))
		add_denial(response, zone, name_parent(source));
	if (!zone_has_name(zone, source))
		response->rcode = RCODE_NXDOMAIN;
}

/* Adds a DNAME above *name, if there is one, with the CNAME that it implies, and follows it. */
static bool redirect(struct response *response, struct zone *zone, struct name *name)
{
	for (unsigned depth = zone->name.labels; depth < name->labels; depth++) {
		const struct records set = set_of(zone, name_suffix(*name, depth), TYPE_DNAME);
		struct record implied = { *name, { NULL, 0 }, DATA_TTL, TYPE_CNAME, CLASS_IN };
		struct name_buf target;

		if (!set.count)
			continue;
		cr_assert(name_join(&target, *name, name->labels - depth, record_target(set.at)));
		*name = arena_name(name_of(&target));
		implied.rdata = name_bytes(*name);
		add_set(response, SECTION_ANSWER, zone, set, set.at->owner);
		response_add(response, SECTION_ANSWER, implied);
		return true;
	}
	return false;
}

void recursor_answer(struct response *response, struct name name, uint16_t type)
{
	struct name_buf lower;

	name_store_lower(&lower, name);
	name = arena_name(name_of(&lower));
	for (unsigned hops = 0; hops < HOPS_MAX; hops++) {
		struct zone *zone = tree_zone_of(type == TYPE_DS ? name_parent(name) : name);
		struct records set;
		struct name source;

		if (redirect(response, zone, &name)) {
			if (type == TYPE_CNAME)
				return;
			continue;
		}
		source = source_of(response, zone, name);
		set = set_of(zone, source, type);
		if (!set.count)
			set = set_of(zone, source, TYPE_CNAME);
		if (!set.count) {
			deny(response, zone, name, source);
			return;
		}
		add_set(response, SECTION_ANSWER, zone, set, name);
		if (set.at->type == type)
			return;
		name = record_target(set.at);
	}
}
