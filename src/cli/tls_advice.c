#include "cli/tls_advice.h"

const char *tls_advice(enum reason reason)
{
	switch (reason) {
	case REASON_TLS_UNTRUSTED:
		return "If the server has its own authority, name that one's certificate with "
		       "`tls-ca-file PATH`. Otherwise the system's roots are missing, or "
		       "someone is intercepting the connection.";
	case REASON_TLS_WRONG_NAME:
		return "Correct the name after `#`. If it is right, someone else is answering at "
		       "that address.";
	case REASON_TLS_OUT_OF_DATE:
		return "Set this host's clock. If it is right, the server's operator must renew "
		       "the certificate.";
	case REASON_TLS_UNAVAILABLE:
		return "Mend the file that `tls-ca-file` names, and see that " LIBDIR
		       "/stubborn/tls.so is installed.";
	default:
		return "See that the port is one for DNS over TLS 1.2 or later, and that no "
		       "firewall cuts it off.";
	}
}
