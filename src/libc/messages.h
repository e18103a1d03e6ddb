/* The work behind the res_ functions, which give their caller a whole DNS message. */
#ifndef STUBBORN_LIBC_MESSAGES_H
#define STUBBORN_LIBC_MESSAGES_H

#include "libc/state.h"

/* The caller's buffer for the response. */
struct response_buffer {
	unsigned char *data;
	int capacity;
};

/* These return what res_nquery and res_nsend do, and set h_errno and errno as they do. */
int messages_query(res_state state, const char *name, int class, int type, bool search,
		   struct response_buffer buffer);
int messages_send(res_state state, const unsigned char *query, int size,
		  struct response_buffer buffer);

/* Sets h_errno, and the state's copy of it. Returns -1. */
int messages_fail(res_state state, int host_error);

#endif
