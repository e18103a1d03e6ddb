/* queries ADDRESS FIRST COUNT: sends that part of the mix to a listener, and checks each reply. */
#include <arpa/inet.h>
#include <resolv.h>
#include <string.h>
#include <unistd.h>

#include "mix.h"

enum { WINDOW = 25, TCP_SHARE = 10, HEADER_SIZE = 12, FLAG_AD = 0x20, FLAG_TC = 0x02 };

static void send_query(int fd, bool tcp, unsigned number, unsigned char id)
{
	unsigned char frame[128] = { 0, 0, 0, id, 1, FLAG_AD, 0, 1 },
		      *name = frame + 2 + HEADER_SIZE;
	const int name_size = dn_comp(question_number(number).name, name, 100, NULL, NULL);
	const size_t size = HEADER_SIZE + (size_t)name_size + 4;

	name[name_size + 1] = name[name_size + 3] = 1;
	frame[1] = (unsigned char)size;
	CHECK(send(fd, tcp ? frame : frame + 2, tcp ? size + 2 : size, 0) > 0);
}

static void check_reply(int fd, bool tcp, unsigned first)
{
	static const int rcodes[2][2] = { { ns_r_nxdomain, ns_r_noerror }, { ns_r_servfail } };
	unsigned char reply[4096];
	struct question question;
	uint16_t size = 0;

	CHECK(!tcp || recv(fd, &size, sizeof size, MSG_WAITALL) == sizeof size);
	CHECK(ntohs(size) <= sizeof reply);
	CHECK(recv(fd, reply, tcp ? ntohs(size) : sizeof reply, MSG_WAITALL) >= HEADER_SIZE);
	question = question_number(first + reply[1]);
	expect(&question,
	       (reply[3] & 0xf) == rcodes[question.verdict < STUBBORN_INSECURE][question.exists] &&
		       !(reply[3] & FLAG_AD) == (question.verdict != STUBBORN_SECURE) &&
		       (reply[7] || reply[2] & FLAG_TC) == question.exists,
	       "another reply");
}

int main(int argc, char **argv)
{
	struct sockaddr_in address = { AF_INET, htons(53), { 0 }, { 0 } };
	unsigned first, end;

	CHECK(argc == 4 && inet_aton(argv[1], &address.sin_addr));
	first = (unsigned)strtoul(argv[2], NULL, 10);
	end = first + (unsigned)strtoul(argv[3], NULL, 10);
	for (; first < end; first += WINDOW) {
		const bool tcp = first / WINDOW % TCP_SHARE == 0;
		const int fd = socket(AF_INET, tcp ? SOCK_STREAM : SOCK_DGRAM, 0);

		CHECK(!connect(fd, (const struct sockaddr *)&address, sizeof address));
		for (unsigned i = 0; i < WINDOW; i++)
			send_query(fd, tcp, first + i, (unsigned char)i);
		for (unsigned i = 0; i < WINDOW; i++)
			check_reply(fd, tcp, first);
		/* Some clients leave without waiting. */
		send_query(fd, tcp, first + WINDOW, 0);
		close(fd);
	}
	return 0;
}
