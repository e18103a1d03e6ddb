#include "serve/doors.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "os/interfaces.h"

enum { FIRST_INHERITED = 3, QUEUE_BYTES = 4 * 1024 * 1024, ACCEPT_QUEUE = 1024 };

static bool set_option(int fd, int level, int name, int value)
{
	return !setsockopt(fd, level, name, &value, sizeof value);
}

static int get_option(int fd, int level, int name)
{
	socklen_t size = sizeof(int);
	int value;

	return getsockopt(fd, level, name, &value, &size) ? -1 : value;
}

static bool is_unspecified(const union endpoint *address)
{
	static const uint8_t zeros[16];
	const struct bytes bytes = endpoint_unmapped_address(address);

	return !memcmp(bytes.data, zeros, bytes.size);
}

/* A burst should wait in the queue, not be lost. Root may exceed the system's limit. */
static void enlarge_queue(int fd, int usual, int forced)
{
	if (!set_option(fd, SOL_SOCKET, forced, QUEUE_BYTES))
		set_option(fd, SOL_SOCKET, usual, QUEUE_BYTES);
}

/* Completes a door of which only the socket is known. */
static bool furnish(struct door *door)
{
	const int type = get_option(door->fd, SOL_SOCKET, SO_TYPE);
	socklen_t size = sizeof door->address;
	bool v6;

	if (getsockname(door->fd, &door->address.any, &size))
		return false;
	v6 = door->address.any.sa_family == AF_INET6;
	errno = EPROTOTYPE;
	if ((!v6 && door->address.any.sa_family != AF_INET) ||
	    (type != SOCK_DGRAM && get_option(door->fd, SOL_SOCKET, SO_ACCEPTCONN) != 1))
		return false;
	door->transport = type == SOCK_DGRAM ? TRANSPORT_UDP : TRANSPORT_TCP;
	door->is_wildcard = is_unspecified(&door->address);
	door->takes_both_families = v6 && !get_option(door->fd, IPPROTO_IPV6, IPV6_V6ONLY);
	if (fcntl(door->fd, F_SETFL, O_NONBLOCK) || fcntl(door->fd, F_SETFD, FD_CLOEXEC))
		return false;
	if (type != SOCK_DGRAM)
		return true;
	enlarge_queue(door->fd, SO_RCVBUF, SO_RCVBUFFORCE);
	enlarge_queue(door->fd, SO_SNDBUF, SO_SNDBUFFORCE);
	/* A forged ICMP message must not make replies leave as IP fragments. */
	set_option(door->fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_OMIT);
	return !door->is_wildcard || (v6 ? set_option(door->fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1)
					 : set_option(door->fd, IPPROTO_IP, IP_PKTINFO, 1));
}

static bool is_open(const struct doors *doors, const union endpoint *address, int type)
{
	for (const struct door *door = doors->at; door < doors->at + doors->count; door++)
		if ((door->transport == TRANSPORT_UDP) == (type == SOCK_DGRAM) &&
		    bytes_equal(bytes_of(&door->address, endpoint_size(&door->address)),
				bytes_of(address, endpoint_size(address))))
			return true;
	return false;
}

static bool open_door(struct doors *doors, const union endpoint *address, int type)
{
	struct door *door = &doors->at[doors->count];

	if (is_open(doors, address, type))
		return true;
	errno = EMFILE;
	if (doors->count == DOORS_MAX ||
	    (door->fd = socket(address->any.sa_family, type | SOCK_CLOEXEC, 0)) < 0)
		return false;
	doors->count++;
	if (address->any.sa_family == AF_INET6)
		set_option(door->fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
	/* Only for TCP: on UDP it would let another user's socket take our queries. */
	if (type == SOCK_STREAM)
		set_option(door->fd, SOL_SOCKET, SO_REUSEADDR, 1);
	return !bind(door->fd, &address->any, endpoint_size(address)) &&
	       (type == SOCK_DGRAM || !listen(door->fd, ACCEPT_QUEUE)) && furnish(door);
}

bool doors_open(struct doors *doors, const union endpoint *address)
{
	char buffer[ENDPOINT_TEXT_MAX];
	struct text text = text_over(buffer, sizeof buffer);

	endpoint_print_with_port(&text, address);
	if (open_door(doors, address, SOCK_DGRAM) && open_door(doors, address, SOCK_STREAM))
		return true;
	fprintf(stderr, "stubborn: cannot listen on %s: %s%s\n", buffer, strerror(errno),
		errno == EACCES ? " (this port needs root)" : "");
	return false;
}

bool doors_inherit(struct doors *doors)
{
	uint64_t process, count;

	if (!text_to_number(getenv("LISTEN_PID"), INT32_MAX, &process) ||
	    process != (uint64_t)getpid() ||
	    !text_to_number(getenv("LISTEN_FDS"), INT32_MAX, &count))
		return true;
	for (int fd = FIRST_INHERITED; count; count--, fd++) {
		struct door door = { .fd = fd };

		errno = EMFILE;
		if (doors->count == DOORS_MAX || !furnish(&door)) {
			fprintf(stderr,
				"stubborn: cannot listen on the inherited descriptor %d: %s\n", fd,
				strerror(errno));
			return false;
		}
		doors->at[doors->count++] = door;
	}
	return true;
}

void doors_close(struct doors *doors)
{
	while (doors->count)
		close(doors->at[--doors->count].fd);
}

struct sought {
	struct in6_addr address;
	bool found;
};

static void compare_address(void *context, const struct local_address *local)
{
	struct sought *sought = context;

	sought->found |= IN6_ARE_ADDR_EQUAL(&local->address, &sought->address);
}

static bool is_on_this_host(const union endpoint *server)
{
	struct sought sought = { endpoint_as_ipv6(server), endpoint_is_loopback(server) };

	if (!sought.found)
		interfaces_list(compare_address, &sought);
	return sought.found;
}

static bool door_includes(const struct door *door, const union endpoint *server)
{
	const struct bytes own = endpoint_unmapped_address(&door->address),
			   other = endpoint_unmapped_address(server);

	if (endpoint_port(&door->address) != endpoint_port(server))
		return false;
	if (!door->is_wildcard)
		return bytes_equal(own, other);
	return (own.size == other.size || door->takes_both_families) && is_on_this_host(server);
}

bool doors_include(const struct doors *doors, const union endpoint *server)
{
	union endpoint reached = *server;

	/* That is where the kernel sends it. */
	if (is_unspecified(server)) {
		reached = endpoint_from_address(endpoint_unmapped_address(server).size == 4
							? IPV4_LOOPBACK
							: bytes_of(&in6addr_loopback, 16));
		endpoint_set_port(&reached, endpoint_port(server));
	}
	for (size_t i = 0; i < doors->count; i++)
		if (door_includes(&doors->at[i], &reached))
			return true;
	return false;
}
