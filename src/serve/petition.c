#include "serve/petition.h"

#include "base/memory.h"

enum { EDE_PROHIBITED = 18, EDE_NOT_SUPPORTED = 21 };

static enum petition_kind rule(struct ruling *ruling, uint16_t rcode, int extended_error)
{
	*ruling = (struct ruling){ rcode, extended_error, NULL };
	return PETITION_RULED;
}

static void read_head(struct petition *petition, const struct head *head, bool sound)
{
	petition->asker.id = head->id;
	petition->asker.flags = head->flags;
	petition->asker.class = head->class;
	petition->has_question = sound && head->questions;
	if (petition->has_question) {
		petition->request.name = head->name;
		petition->request.types[0] = head->type;
	}
}

/* The draft's rule, and the defence against reflection: no fragments without a valid cookie. */
static void allow_fragments(struct petition *petition, const struct edns *edns,
			    const struct house_rules *rules)
{
	struct reader reader;
	struct bytes value;

	if (!rules->fragment_code || option_find(edns, rules->allow_fragments_code, &value) != 1 ||
	    value.size != 2)
		return;
	reader = reader_over(value);
	petition->fragment_size = reader_u16(&reader);
	petition->fragment_code = rules->fragment_code;
}

static enum petition_kind read_question(struct petition *petition, const struct message *query,
					struct ruling *ruling)
{
	switch (respond_read_message(query, &petition->asker, &petition->request)) {
	case ASKING_ORDINARY:
		/* RFC 6840 5.8 */
		petition->asker.hides_ad = !query->edns.dnssec_ok && !(query->head.flags & FLAG_AD);
		return PETITION_LOOKUP;
	case ASKING_OTHER:
		if (query->head.class == CLASS_CHAOS &&
		    name_equal(name_of(&query->head.name), LISTENER_NAME))
			return rule(ruling, RCODE_NOERROR, NO_EXTENDED_ERROR);
		/* Passing it on would hand the client a reply that nobody has validated. */
		return rule(ruling, RCODE_REFUSED, EDE_NOT_SUPPORTED);
	default:
		petition->asker.subnet = (struct subnet){ 0 };
		return rule(ruling, RCODE_FORMERR, NO_EXTENDED_ERROR);
	}
}

static enum petition_kind read_query(struct petition *petition, const struct message *query,
				     const union endpoint *client, const struct house_rules *rules,
				     int64_t date, struct ruling *ruling)
{
	enum cookie_standing standing = COOKIE_FIRST;
	struct bytes cookie;
	const bool has_cookie = option_find(&query->edns, OPTION_COOKIE, &cookie);

	if (query->edns.version)
		return rule(ruling, RCODE_BADVERS, NO_EXTENDED_ERROR);
	if (has_cookie)
		standing =
			cookie_examine(&rules->secrets, cookie, endpoint_unmapped_address(client),
				       date, &petition->cookie);
	if (standing == COOKIE_MALFORMED || (!query->head.questions && !has_cookie))
		return rule(ruling, RCODE_FORMERR, NO_EXTENDED_ERROR);
	/* RFC 7873 5.4: it asks only for a cookie. */
	if (!query->head.questions)
		return rule(ruling, standing == COOKIE_WRONG ? RCODE_BADCOOKIE : RCODE_NOERROR,
			    NO_EXTENDED_ERROR);
	if (standing == COOKIE_VALID && petition->cookie.size)
		allow_fragments(petition, &query->edns, rules);
	return read_question(petition, query, ruling);
}

enum petition_kind petition_read(struct petition *petition, struct bytes wire,
				 const union endpoint *client, const struct house_rules *rules,
				 int64_t date, struct ruling *ruling)
{
	struct reader reader = reader_over(wire);
	struct message *query = NULL;
	enum parse_result parsed;
	enum petition_kind kind;
	struct head head;
	const bool sound = message_read_head(&reader, &head);

	if (wire.size < HEADER_SIZE || head.flags & FLAG_QR)
		return PETITION_IGNORED;
	*petition = (struct petition){ .payload = PLAIN_PAYLOAD };
	read_head(petition, &head, sound);
	parsed = message_parse(wire, &query);
	if (query && query->edns.present) {
		petition->asker.has_edns = true;
		petition->asker.dnssec_ok = query->edns.dnssec_ok;
		petition->payload = (uint16_t)max_u64(query->edns.payload, PLAIN_PAYLOAD);
	}
	if (!access_admits(&rules->access, client))
		kind = rule(ruling, RCODE_REFUSED, EDE_PROHIBITED);
	else if (head.flags & FLAG_OPCODE)
		kind = rule(ruling, RCODE_NOTIMP, NO_EXTENDED_ERROR);
	else if (!query)
		kind = rule(ruling, parsed == PARSE_MALFORMED ? RCODE_FORMERR : RCODE_SERVFAIL,
			    NO_EXTENDED_ERROR);
	else
		kind = read_query(petition, query, client, rules, date, ruling);
	memory_free(query);
	return kind;
}
