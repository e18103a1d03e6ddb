#include "upstream.h"

#include "forger.h"
#include "kernel.h"

/* NULL if none waits. */
static struct response *take_query(const struct far_end *end)
{
	uint8_t buffer[EDNS_PAYLOAD];
	struct bytes wire = { NULL, 0 };
	struct asked *query;
	ssize_t size;

	if (end->transport == TRANSPORT_TCP)
		wire = kernel_take_frame(end->fd);
	else if ((size = recv(end->fd, buffer, sizeof buffer, 0)) > 0)
		wire = bytes_of(buffer, (size_t)size);
	if (!wire.data)
		return NULL;
	query = arena_zeroed(sizeof *query);
	*query = (struct asked){ .server = end->server, .transport = end->transport };
	asked_read(query, wire);
	return honest(query);
}

/* The bytes that carry it, with `lacking` of them left out. */
static void send_response(const struct far_end *end, struct response *response, size_t lacking)
{
	struct bytes wire = response_wire(response);
	struct writer out;

	if (end->transport == TRANSPORT_UDP && wire.size > EDNS_PAYLOAD) {
		cut_short(response);
		wire = response_wire(response);
	}
	out = writer_over(arena_zeroed(2 + wire.size), 2 + wire.size);
	if (end->transport == TRANSPORT_TCP)
		writer_u16(&out, (uint16_t)wire.size);
	writer_bytes(&out, wire);
	send(end->fd, out.data, out.size - lacking % out.size, MSG_NOSIGNAL);
}

bool upstream_answer_all(void)
{
	bool any = false;

	for (size_t i = far_ends.count; i--;) {
		struct far_end *end = &far_ends.at[i];

		if (kernel_is_hung_up(end->fd)) {
			far_end_close(end);
			continue;
		}
		for (struct response *response; (response = take_query(end)); any = true)
			send_response(end, response, 0);
	}
	return any;
}

void upstream_misbehave(struct reader *script)
{
	enum { ALTERED, CUT, TWICE, RAW, HANG_UP, KINDS };
	const unsigned kind = reader_u8(script) % KINDS, choice = reader_u8(script);
	struct far_end *end = far_ends.at + (far_ends.count ? choice % far_ends.count : 0);
	struct response *response;

	if (!far_ends.count)
		return;
	if (kind == RAW) {
		const struct bytes raw = reader_counted8(script);

		send(end->fd, raw.data, raw.size, MSG_NOSIGNAL);
	} else if (kind == HANG_UP && end->transport == TRANSPORT_TCP) {
		far_end_close(end);
	} else if ((response = take_query(end))) {
		forger_alter_envelope(response, script);
		for (unsigned i = 0; i <= (kind == TWICE) && !response->lost; i++)
			send_response(end, response, kind == CUT ? reader_u8(script) : 0);
	}
}
