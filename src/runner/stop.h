/* The signals that ask a run to save and stop. */
#pragma once

#include <stdbool.h>

/* Catches SIGUSR1, SIGTERM, SIGINT and (unless nohup has it ignored) SIGHUP. Also turns a closed
 * pipe and a file size limit into errors, where they would kill the run. */
void stop_catch_signals(void);

bool stop_requested(void);
