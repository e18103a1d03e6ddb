/* The event-loop driver: many lookups behind one descriptor, in the caller's thread. */
#include <errno.h>
#include <limits.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "api/context.h"
#include "base/memory.h"
#include "os/guard.h"
#include "resolver/report.h"
#include "resolver/sockets.h"

enum { EVENTS_AT_A_TIME = 64 };

struct stubborn_query {
	struct sockets sockets; /* first, so that the two convert */
	struct stubborn_query *next, **link;
	struct stubborn_loop *loop;
	struct resolver *resolver;
	struct lookup *lookup; /* NULL once it has ended */
	struct stubborn_result *result;
	stubborn_callback *callback;
	void *argument;
	uint64_t next_time;
	unsigned flags;
	uint16_t type;
	bool readable;
	atomic_bool woken;
};

struct query_list {
	struct stubborn_query *first, **end;
};

struct stubborn_loop {
	struct watch *watch;
	struct query_list running, ended;
	int epoll_fd, wake_fd;
};

static void list_append(struct query_list *list, struct stubborn_query *query)
{
	query->next = NULL;
	query->link = list->end;
	*list->end = query;
	list->end = &query->next;
}

static void list_remove(struct query_list *list, struct stubborn_query *query)
{
	*query->link = query->next;
	if (query->next)
		query->next->link = query->link;
	else
		list->end = query->link;
}

int stubborn_loop_new(struct stubborn *context, struct stubborn_loop **result)
{
	struct epoll_event wake = { .events = EPOLLIN };
	struct stubborn_loop *loop;
	struct guard guard;
	int error = ENOMEM;

	if (!result)
		return EINVAL;
	guard = guard_enter();
	loop = memory_alloc(sizeof *loop);

	if (loop) {
		loop->watch = context_watch(context);
		loop->running = (struct query_list){ NULL, &loop->running.first };
		loop->ended = (struct query_list){ NULL, &loop->ended.first };
		loop->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
		loop->wake_fd = loop->epoll_fd < 0 ? -1 : eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
		error = loop->wake_fd < 0 || epoll_ctl(loop->epoll_fd, EPOLL_CTL_ADD, loop->wake_fd,
						       &wake)
				? errno
				: 0;
	}
	if (error)
		stubborn_loop_free(loop);
	*result = error ? NULL : loop;
	guard_leave(guard);
	return error;
}

static void end_lookup(struct stubborn_query *query)
{
	lookup_free(query->lookup);
	query->lookup = NULL;
	sockets_clear(&query->sockets);
	resolver_release(query->resolver);
	query->resolver = NULL;
}

void stubborn_cancel(struct stubborn_query *query)
{
	struct guard guard;

	if (!query)
		return;
	guard = guard_enter();
	list_remove(query->lookup ? &query->loop->running : &query->loop->ended, query);
	end_lookup(query);
	stubborn_result_free(query->result);
	memory_free(query);
	guard_leave(guard);
}

void stubborn_loop_free(struct stubborn_loop *loop)
{
	struct guard guard;

	if (!loop)
		return;
	guard = guard_enter();
	for (struct stubborn_query *query = loop->running.first, *next; query; query = next) {
		next = query->next;
		/* In the child of a fork, the epoll set is still the parent's. */
		query->sockets.epoll_fd = -1;
		stubborn_cancel(query);
	}
	for (struct stubborn_query *query = loop->ended.first, *next; query; query = next) {
		next = query->next;
		stubborn_cancel(query);
	}
	if (loop->wake_fd >= 0)
		close(loop->wake_fd);
	if (loop->epoll_fd >= 0)
		close(loop->epoll_fd);
	memory_free(loop);
	guard_leave(guard);
}

static bool wake_is_ready(struct network *network)
{
	(void)network;
	return true;
}

static void wake_query(struct network *network)
{
	struct stubborn_query *query = (struct stubborn_query *)network;

	if (!atomic_exchange(&query->woken, true))
		eventfd_write(query->loop->wake_fd, 1);
}

static bool begin_lookup(struct stubborn_query *query, const struct request *request)
{
	const struct moment now = clock_now();

	query->resolver = watch_resolver(query->loop->watch, now.ms);
	if (!query->resolver)
		return false;
	sockets_init(&query->sockets, query->resolver);
	query->sockets.network.prepare_wake = wake_is_ready;
	query->sockets.network.wake = wake_query;
	query->sockets.network.blocks = false;
	query->sockets.epoll_fd = query->loop->epoll_fd;
	query->lookup = lookup_new(query->resolver, &query->sockets.network, request, now);
	if (!query->lookup)
		end_lookup(query);
	return query->lookup;
}

int stubborn_start(struct stubborn_loop *loop, const char *name, uint16_t type, unsigned flags,
		   const char *subnet, stubborn_callback *callback, void *argument,
		   struct stubborn_query **handle)
{
	struct stubborn_query *query;
	struct request request;
	struct guard guard;

	if (handle)
		*handle = NULL;
	if (!loop || !callback || !request_from_arguments(&request, name, type, flags, subnet))
		return EINVAL;
	guard = guard_enter();
	query = memory_alloc(sizeof *query);
	if (query)
		*query = (struct stubborn_query){ .loop = loop,
						  .callback = callback,
						  .argument = argument,
						  .flags = flags,
						  .type = type };
	if (query && begin_lookup(query, &request)) {
		list_append(&loop->running, query);
	} else {
		memory_free(query);
		query = NULL;
	}
	if (handle)
		*handle = query;
	guard_leave(guard);
	return query ? 0 : ENOMEM;
}

int stubborn_loop_descriptor(const struct stubborn_loop *loop)
{
	return loop->epoll_fd;
}

int stubborn_loop_timeout(const struct stubborn_loop *loop)
{
	uint64_t soonest = loop->ended.first ? 0 : NEVER, now = clock_ms();

	for (const struct stubborn_query *query = loop->running.first; query; query = query->next)
		soonest = min_u64(soonest, query->next_time);
	if (soonest == NEVER)
		return -1;
	return soonest > now ? (int)min_u64(soonest - now, INT_MAX) : 0;
}

static void collect_events(struct stubborn_loop *loop)
{
	struct epoll_event events[EVENTS_AT_A_TIME];
	const int count = epoll_wait(loop->epoll_fd, events, EVENTS_AT_A_TIME, 0);
	eventfd_t unused;

	for (int i = 0; i < count; i++) {
		if (events[i].data.ptr)
			((struct stubborn_query *)events[i].data.ptr)->readable = true;
		else
			eventfd_read(loop->wake_fd, &unused);
	}
}

static void advance(struct stubborn_query *query, struct moment now)
{
	struct outcome outcome;

	if (!atomic_exchange(&query->woken, false) && !query->readable && now.ms < query->next_time)
		return;
	/* A timer must not fire for a reply that is already there. */
	if (query->next_time) {
		struct pollfd *entries;
		size_t count = sockets_to_poll(&query->sockets, &entries);

		if (count && poll(entries, count, 0) > 0)
			sockets_deliver(&query->sockets, now.ms);
	}
	query->readable = false;
	if (!lookup_run(query->lookup, now, &outcome)) {
		query->next_time = lookup_next_time(query->lookup);
		/* Thousands may be waiting, and must not each hold the file open. */
		archive_close(&query->sockets.archive);
		return;
	}
	report_outcome(&query->resolver->settings, &outcome, now.ms);
	query->result = result_new(&outcome, query->type, query->flags);
	end_lookup(query);
	list_remove(&query->loop->running, query);
	list_append(&query->loop->ended, query);
}

void stubborn_loop_process(struct stubborn_loop *loop)
{
	const struct guard guard = guard_enter();

	collect_events(loop);
	for (struct stubborn_query *query = loop->running.first, *next; query; query = next) {
		next = query->next;
		advance(query, clock_now());
	}
	guard_leave(guard);
	/* Last, and one at a time, since a callback may start or cancel any lookup. */
	for (struct stubborn_query *query; (query = loop->ended.first);) {
		struct stubborn_result *result = query->result;
		stubborn_callback *callback = query->callback;
		void *argument = query->argument;

		list_remove(&loop->ended, query);
		memory_free(query);
		callback(argument, result);
	}
}
