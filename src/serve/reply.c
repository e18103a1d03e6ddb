#include "serve/reply.h"

enum { COOKIE_OPTION_MAX = 4 + sizeof(struct cookie) };

static struct asker asker_with_cookie(const struct petition *petition,
				      uint8_t storage[COOKIE_OPTION_MAX])
{
	const struct cookie *cookie = &petition->cookie;
	struct writer options = writer_over(storage, COOKIE_OPTION_MAX);
	struct asker asker = petition->asker;

	if (cookie->size)
		option_write(&options, OPTION_COOKIE, bytes_of(cookie->bytes, cookie->size));
	asker.reply_options = writer_since(&options, 0);
	return asker;
}

struct bytes reply_with_ruling(const struct petition *petition, const struct ruling *ruling,
			       uint8_t *buffer)
{
	uint8_t storage[COOKIE_OPTION_MAX];
	const struct asker asker = asker_with_cookie(petition, storage);
	const struct head head = {
		.id = asker.id,
		.flags = (uint16_t)(FLAG_QR | FLAG_RA |
				    (asker.flags & (FLAG_OPCODE | FLAG_RD | FLAG_CD)) |
				    (ruling->rcode & FLAG_RCODE)),
		.questions = petition->has_question,
		.name = petition->request.name,
		.type = petition->request.types[0],
		.class = asker.class,
	};
	struct composer composer;

	compose_begin(&composer, buffer, MESSAGE_MAX, &head);
	respond_add_edns(&composer, &asker, 0, ruling);
	return compose_end(&composer);
}

struct bytes reply_with_outcome(const struct petition *petition, const struct outcome *outcome,
				uint64_t now, uint8_t *buffer)
{
	static const struct ruling too_large = { RCODE_SERVFAIL, 0, "the answer exceeds 64 KiB" };
	uint8_t storage[COOKIE_OPTION_MAX];
	const struct asker asker = asker_with_cookie(petition, storage);
	struct outcome told = *outcome;
	struct bytes reply;

	/* The upstream's FORMERR would tell the client that its own query was at fault. */
	told.rejected = false;
	reply = respond_write(&asker, &told, petition->request.types[0], now, buffer, MESSAGE_MAX);
	return reply.size ? reply : reply_with_ruling(petition, &too_large, buffer);
}
