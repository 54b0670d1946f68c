#ifndef CLI_RUNTIME_THREADS_H
#define CLI_RUNTIME_THREADS_H

#include <stdbool.h>

/* Marks the start and the end of a command, between which only a library would end the process. */
void cli_note_running(bool now);

#endif
