/* Lines for the system log. */
#ifndef STUBBORN_OS_LOG_H
#define STUBBORN_OS_LOG_H

#include "base/bytes.h"

enum { LOG_LINE_MAX = 900 };

/* Names an abstract Unix socket that gets a copy of each line. */
#define LOG_ECHO_VARIABLE "STUBBORN_LOG_ECHO"

enum log_level { LOG_LEVEL_ERROR = 3, LOG_LEVEL_WARNING = 4, LOG_LEVEL_INFO = 6 };

/*
 * Whether one more line may be logged now. Each level has its own allowance, so that a flood of
 * junk can neither fill the log nor crowd out a failure. Call it without the lock.
 */
bool log_admits(enum log_level level, uint64_t now_ms);

/* Never blocks. syslog(3) is not used: its connection and identity belong to the host program. */
void log_write(enum log_level level, const char *line);

#endif
