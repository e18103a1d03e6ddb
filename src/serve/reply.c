#include "serve/reply.h"

#include "wire/compose.h"

static void write_cookie(struct writer *options, const struct cookie *cookie)
{
	if (cookie->size)
		option_write(options, OPTION_COOKIE, bytes_of(cookie->bytes, cookie->size));
}

struct bytes reply_with_ruling(const struct petition *petition, const struct ruling *ruling,
			       uint8_t *buffer)
{
	const struct asker *asker = &petition->asker;
	const struct head head = {
		.id = asker->id,
		.flags = (uint16_t)(FLAG_QR | FLAG_RA |
				    (asker->flags & (FLAG_OPCODE | FLAG_RD | FLAG_CD)) |
				    (ruling->rcode & FLAG_RCODE)),
		.questions = petition->has_question,
		.name = petition->request.name,
		.type = petition->request.types[0],
		.class = asker->class,
	};
	uint8_t storage[192];
	struct writer options = writer_over(storage, sizeof storage);
	struct edns edns = { .present = asker->has_edns,
			     .dnssec_ok = asker->dnssec_ok,
			     .payload = EDNS_PAYLOAD };
	struct composer composer;

	write_cookie(&options, &petition->cookie);
	if (asker->subnet.family)
		subnet_write(&options, &asker->subnet, 0);
	if (ruling->extended_error != NO_EXTENDED_ERROR)
		option_write_error(&options, (uint16_t)ruling->extended_error,
				   ruling->text ? ruling->text : "");
	edns.options = writer_since(&options, 0);
	compose_begin(&composer, buffer, MESSAGE_MAX, &head);
	compose_edns(&composer, &edns, ruling->rcode);
	return compose_end(&composer);
}

struct bytes reply_with_outcome(const struct petition *petition, const struct outcome *outcome,
				uint64_t now, uint8_t *buffer)
{
	static const struct ruling too_large = { RCODE_SERVFAIL, 0, "the answer exceeds 64 KiB" };
	uint8_t storage[4 + sizeof petition->cookie.bytes];
	struct writer options = writer_over(storage, sizeof storage);
	struct asker asker = petition->asker;
	struct outcome told = *outcome;
	struct bytes reply;

	write_cookie(&options, &petition->cookie);
	asker.reply_options = writer_since(&options, 0);
	/* The upstream's FORMERR would tell the client that its own query was at fault. */
	told.rejected = false;
	reply = respond_write(&asker, &told, petition->request.types[0], now, buffer, MESSAGE_MAX);
	return reply.size ? reply : reply_with_ruling(petition, &too_large, buffer);
}
