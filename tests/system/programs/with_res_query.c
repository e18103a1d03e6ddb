/*
 * with_res_query NAME: prints the name's IPv4 addresses as res_query finds them, or fails. It says
 * on standard error if the response has AD.
 */
#include <arpa/inet.h>
#include <resolv.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	static unsigned char response[NS_MAXMSG];
	char text[INET_ADDRSTRLEN];
	ns_msg message;
	ns_rr record;
	int size;

	if (argc != 2)
		return 2;
	size = res_query(argv[1], ns_c_in, ns_t_a, response, sizeof response);
	if (size < 0 || ns_initparse(response, size, &message))
		return 1;
	if (ns_msg_getflag(message, ns_f_ad))
		fputs("AD\n", stderr);
	for (int i = 0; !ns_parserr(&message, ns_s_an, i, &record); i++)
		if (ns_rr_type(record) == ns_t_a)
			puts(inet_ntop(AF_INET, ns_rr_rdata(record), text, sizeof text));
	return 0;
}
