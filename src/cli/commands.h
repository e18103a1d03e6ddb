/* The subcommands of stubborn(1). Each takes its own arguments, and returns the exit status. */
#ifndef STUBBORN_CLI_COMMANDS_H
#define STUBBORN_CLI_COMMANDS_H

enum status {
	STATUS_ANSWER = 0,
	STATUS_ABSENT = 1,
	STATUS_BOGUS = 2,
	STATUS_INDETERMINATE = 3,
	STATUS_USAGE = 64,
	STATUS_OUTPUT_FAILED = 74,
};

enum status command_query(int count, char **arguments);
enum status command_flush(int count, char **arguments);

/* Says what is wrong, escaping `subject` if there is one, and how to get help. */
enum status usage_error(const char *problem, const char *subject);
enum status usage_help(void);

#endif
