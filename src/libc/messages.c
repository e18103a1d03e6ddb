#include "libc/messages.h"

#include <errno.h>
#include <netdb.h>

#include "base/memory.h"
#include "libc/visit.h"
#include "os/random.h"
#include "resolver/hosts.h"
#include "resolver/respond.h"
#include "wire/compose.h"

enum { QUERY_BUFFER_SIZE = HEADER_SIZE + NAME_WIRE_MAX + 4 };
enum { PLAIN_UDP_SIZE = 512, GLIBC_EDNS_SIZE = 1200, FLAGS_HIGH = 2, FLAGS_LOW = 3 };

struct job {
	struct visit visit;
	struct response_buffer buffer;
	struct asker asker;
	struct request request;
	struct bytes verbatim; /* if not empty, it is relayed instead */

	enum reason reason;
	bool rejected;
	size_t size; /* of the whole response; 0 without one */
};

static void write_response(struct job *job, const struct outcome *outcome)
{
	const size_t capacity = (size_t)job->buffer.capacity;
	const uint16_t type = job->request.types[0];
	const uint64_t now = clock_ms();
	uint8_t *whole;

	job->size = respond_write(&job->asker, outcome, type, now, job->buffer.data, capacity).size;
	if (job->size)
		return;
	whole = memory_alloc(MESSAGE_MAX);
	if (whole)
		job->size = respond_write(&job->asker, outcome, type, now, whole, MESSAGE_MAX).size;
	if (job->size)
		memcpy(job->buffer.data, whole, capacity);
	else
		job->reason = REASON_NO_RESOURCES;
	memory_free(whole);
}

static void work(void *argument)
{
	struct job *job = argument;
	struct outcome outcome;

	if (job->verbatim.size) {
		job->reason = blocking_relay(job->visit.view.watch, job->verbatim, job->buffer.data,
					     (size_t)job->buffer.capacity, &job->size);
		if (job->size)
			job->buffer.data[FLAGS_LOW] &= (uint8_t)~FLAG_AD;
		return;
	}
	blocking_lookup(job->visit.view.watch, &job->request, &outcome);
	job->reason = outcome.answers[0]->reason;
	job->rejected = outcome.rejected;
	write_response(job, &outcome);
	outcome_clear(&outcome);
}

/* Ends the visit. As in glibc, only a response that came, or a bogus one, has a length. */
static int run(struct job *job)
{
	const size_t capacity = (size_t)job->buffer.capacity;
	const size_t by_udp = job->asker.has_edns ? GLIBC_EDNS_SIZE : PLAIN_UDP_SIZE;

	visit_wait(&job->visit, work, job);
	visit_end(&job->visit);
	if (!job->size ||
	    (reason_verdict(job->reason) == VERDICT_INDETERMINATE && !job->rejected)) {
		errno = job->reason == REASON_UNREACHABLE ? ECONNREFUSED : ETIMEDOUT;
		if (job->reason == REASON_NO_RESOURCES)
			errno = ENOMEM;
		return -1;
	}
	if (job->size <= capacity)
		return (int)job->size;
	job->buffer.data[FLAGS_HIGH] |= FLAG_TC >> 8;
	/* glibc tells the full length only of what came by TCP. Careless callers would read that
	 * far. */
	return (int)(job->size > by_udp ? job->size : capacity);
}

static int refuse(struct job *job, int error)
{
	visit_end(&job->visit);
	errno = error;
	return -1;
}

int messages_send(res_state state, const unsigned char *query, int size,
		  struct response_buffer buffer)
{
	struct job job = { .buffer = buffer };
	struct bytes wire = bytes_of(query, size > 0 ? (size_t)size : 0);

	if (!visit_begin(&job.visit, state))
		return refuse(&job, ENOMEM);
	if (buffer.capacity < HEADER_SIZE)
		return refuse(&job, EINVAL);
	switch (respond_read_query(wire, &job.asker, &job.request)) {
	case ASKING_MALFORMED:
		return refuse(&job, EINVAL);
	case ASKING_NO_MEMORY:
		return refuse(&job, ENOMEM);
	case ASKING_OTHER:
		job.verbatim = wire;
		break;
	case ASKING_ORDINARY:
		break;
	}
	return run(&job);
}

int messages_fail(res_state state, int host_error)
{
	state->res_h_errno = h_errno = host_error;
	return -1;
}

/* For another class, or a type that is not data. */
static struct bytes compose_query(const struct job *job, int class,
				  uint8_t buffer[QUERY_BUFFER_SIZE])
{
	const struct head head = { .id = job->asker.id,
				   .flags = FLAG_RD,
				   .questions = 1,
				   .name = job->request.name,
				   .type = job->request.types[0],
				   .class = (uint16_t) class };
	struct composer composer;

	compose_begin(&composer, buffer, QUERY_BUFFER_SIZE, &head);
	return compose_end(&composer);
}

static int host_error_for(const unsigned char *response)
{
	struct reader header = reader_over(bytes_of(response, HEADER_SIZE));
	const unsigned rcode = reader_u32(&header) & FLAG_RCODE;
	const bool has_answers = reader_u32(&header) & UINT16_MAX;

	if (rcode == RCODE_NOERROR)
		return has_answers ? 0 : NO_DATA;
	if (rcode == RCODE_NXDOMAIN)
		return HOST_NOT_FOUND;
	return rcode == RCODE_SERVFAIL ? TRY_AGAIN : NO_RECOVERY;
}

int messages_query(res_state state, const char *name, int class, int type, bool search,
		   struct response_buffer buffer)
{
	struct job job = { .buffer = buffer, .request.types = { (uint16_t)type } };
	const struct state_view *view = &job.visit.view;
	uint8_t query[QUERY_BUFFER_SIZE];
	int size, host_error = TRY_AGAIN;

	if (!visit_begin(&job.visit, state) || !random_fill(&job.asker.id, sizeof job.asker.id)) {
		size = refuse(&job, ENOMEM);
	} else if (class < 0 || class > UINT16_MAX || type < 0 || type > UINT16_MAX ||
		   !request_from_text(&job.request, *name ? name : ".", search ? view->scope : 0)) {
		size = refuse(&job, EMSGSIZE);
		host_error = NO_RECOVERY;
	} else if (buffer.capacity < HEADER_SIZE) {
		size = refuse(&job, EINVAL);
	} else {
		job.asker.flags = FLAG_RD;
		job.asker.has_edns = view->edns;
		job.asker.dnssec_ok = view->dnssec_ok;
		job.asker.class = (uint16_t) class;
		if (!class_is_internet(class) || !rrtype_is_askable((uint16_t)type))
			job.verbatim = compose_query(&job, class, query);
		size = run(&job);
	}
	if (size >= 0)
		host_error = host_error_for(buffer.data);
	return host_error ? messages_fail(state, host_error) : size;
}
