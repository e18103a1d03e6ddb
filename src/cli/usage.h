/* Exit statuses, and help. */
#ifndef STUBBORN_CLI_USAGE_H
#define STUBBORN_CLI_USAGE_H

enum status {
	STATUS_ANSWER = 0,
	STATUS_ABSENT = 1,
	STATUS_REFUSED = 1, /* by check, enable and serve */
	STATUS_BOGUS = 2,
	STATUS_INDETERMINATE = 3,
	STATUS_USAGE = 64,
	STATUS_OUTPUT_FAILED = 74,
	STATUS_CANNOT_RUN = 126,
	STATUS_NOT_FOUND = 127,
};

/* Says what is wrong, escaping `subject` if there is one, and how to get help. */
enum status usage_error(const char *problem, const char *subject);
enum status usage_help(void);

#endif
