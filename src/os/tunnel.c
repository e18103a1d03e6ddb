#include "os/tunnel.h"

#include <netinet/tcp.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/guard.h"
#include "os/lock.h"

enum { UNSENT_MAX = 1024 * 1024 };

static void turn_on(int fd, int option)
{
	const int on = 1;

	setsockopt(fd, IPPROTO_TCP, option, &on, sizeof on);
}

/* 0 unless it is a socket. */
static uint64_t inode_of(int fd)
{
	struct stat status;

	return fstat(fd, &status) || !S_ISSOCK(status.st_mode) ? 0 : status.st_ino;
}

static enum opening start(struct tunnel *tunnel, const struct tls_peer *peer)
{
	turn_on(tunnel->fd, TCP_NODELAY);
	if (connect(tunnel->fd, &peer->address->any, endpoint_size(peer->address)) &&
	    errno != EINPROGRESS)
		return opening_from_errno();
	tunnel->inode = inode_of(tunnel->fd);
	if (!tunnel->inode)
		return OPENING_NO_RESOURCES;
	lock_defer_fork();
	tunnel->generation = lock_fork_generation();
	tunnel->session = peer->backend->open(peer->trust, peer->slot, peer->name, tunnel->fd);
	lock_allow_fork();
	return tunnel->session ? OPENING_OK : OPENING_NO_RESOURCES;
}

enum opening tunnel_open(struct tunnel *tunnel, const struct tls_peer *peer)
{
	enum opening result;

	*tunnel = (struct tunnel){ .backend = peer->backend,
				   .interest = POLLOUT,
				   .process = getpid() };
	tunnel->fd =
		socket(peer->address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (tunnel->fd < 0)
		return opening_from_errno();
	result = start(tunnel, peer);
	if (result != OPENING_OK) {
		close(tunnel->fd);
		tunnel->fd = -1;
	}
	return result;
}

static bool is_in_its_process(const struct tunnel *tunnel)
{
	return tunnel->generation == lock_fork_generation() && tunnel->process == getpid();
}

bool tunnel_is_ours(const struct tunnel *tunnel)
{
	return is_in_its_process(tunnel) && inode_of(tunnel->fd) == tunnel->inode;
}

/* Where a sandbox or a shortage hides the inode, only a socket that was left alone is in doubt. */
static bool holds_its_socket(const struct tunnel *tunnel)
{
	errno = 0;
	return inode_of(tunnel->fd) == tunnel->inode ||
	       (errno && errno != EBADF && !tunnel->unattended && is_in_its_process(tunnel));
}

void tunnel_close(struct tunnel *tunnel)
{
	const struct guard guard = guard_enter();

	if (tunnel->fd >= 0) {
		const bool is_held = holds_its_socket(tunnel);

		lock_defer_fork();
		/* A farewell from the child of a fork would end the parent's connection. */
		tunnel->backend->close(tunnel->session, is_held && is_in_its_process(tunnel));
		lock_allow_fork();
		if (is_held)
			close(tunnel->fd);
	}
	frames_clear(&tunnel->input);
	frames_clear(&tunnel->output);
	*tunnel = (struct tunnel){ .fd = -1 };
	guard_leave(guard);
}

static void write_what_waits(struct tunnel *tunnel)
{
	enum tls_status status = TLS_DONE;
	size_t size;

	while (status == TLS_DONE && !tunnel->broken && frames_held(&tunnel->output).size) {
		lock_defer_fork();
		errno = 0;
		status = tunnel->backend->write(tunnel->session, frames_held(&tunnel->output),
						&size);
		lock_allow_fork();
		if (status == TLS_DONE)
			frames_drop(&tunnel->output, size);
		tunnel->broken = status == TLS_ENDED;
		if (tunnel->broken)
			note_shortage_from_errno();
	}
	tunnel->interest = status == TLS_WANTS_WRITE || tunnel->broken ? POLLIN | POLLOUT : POLLIN;
}

bool tunnel_send(struct tunnel *tunnel, struct bytes message, uint16_t id)
{
	struct frames *output = &tunnel->output;

	if (frames_held(output).size > UNSENT_MAX || !frames_put(output, message))
		return false;
	output->data[output->end - message.size] = (uint8_t)(id >> 8);
	output->data[output->end - message.size + 1] = (uint8_t)id;
	if (tunnel->ready)
		write_what_waits(tunnel);
	return true;
}

static enum arrival shake_hands(struct tunnel *tunnel)
{
	enum tls_status status;

	lock_defer_fork();
	errno = 0;
	status = tunnel->backend->handshake(tunnel->session);
	lock_allow_fork();
	if (status >= TLS_ENDED)
		note_shortage_from_errno();
	switch (status) {
	case TLS_DONE:
		tunnel->ready = true;
		write_what_waits(tunnel);
		return ARRIVAL_CONNECTED;
	case TLS_WANTS_READ:
	case TLS_WANTS_WRITE:
		tunnel->interest = status == TLS_WANTS_READ ? POLLIN : POLLOUT;
		return ARRIVAL_NONE;
	case TLS_ENDED:
		return ARRIVAL_CLOSED;
	case TLS_UNTRUSTED:
		return ARRIVAL_TLS_UNTRUSTED;
	case TLS_WRONG_NAME:
		return ARRIVAL_TLS_WRONG_NAME;
	case TLS_OUT_OF_DATE:
		return ARRIVAL_TLS_OUT_OF_DATE;
	default:
		return ARRIVAL_TLS_FAILED;
	}
}

static enum arrival read_record(struct tunnel *tunnel)
{
	uint8_t *room = frames_room(&tunnel->input, TLS_RECORD_MAX);
	enum tls_status status;
	size_t size;

	if (!room)
		return ARRIVAL_CLOSED;
	lock_defer_fork();
	errno = 0;
	status = tunnel->backend->read(tunnel->session, room, &size);
	lock_allow_fork();
	if (status == TLS_ENDED)
		note_shortage_from_errno();
	/* A server that waits for each acknowledgement would hold the next reply back for 40 ms. */
	turn_on(tunnel->fd, TCP_QUICKACK);
	if (status == TLS_DONE) {
		frames_add(&tunnel->input, size);
		return ARRIVAL_MESSAGE;
	}
	if (status == TLS_WANTS_WRITE)
		tunnel->interest |= POLLOUT;
	return status == TLS_ENDED || tunnel->broken ? ARRIVAL_CLOSED : ARRIVAL_NONE;
}

enum arrival tunnel_advance(struct tunnel *tunnel)
{
	if (!tunnel->ready)
		return shake_hands(tunnel);
	write_what_waits(tunnel);
	return read_record(tunnel);
}

bool tunnel_take(struct tunnel *tunnel, struct bytes *message)
{
	return frames_take(&tunnel->input, message);
}
