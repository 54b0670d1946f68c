/* Running the exitance command as a user would. */
#ifndef EXI_TESTS_COMMAND_H
#define EXI_TESTS_COMMAND_H

#include <stdbool.h>

typedef struct command_result {
    int status; /* the exit status, or 128 + the signal that ended it */
    char out[16384], err[16384];
} command_result;

typedef struct command_setting {
    bool terminal;            /* standard error is a terminal */
    const char *interrupt_at; /* press Ctrl-C once standard error shows this; or NULL */
} command_setting;

/* `arguments` follow the program's name, and end with NULL. */
void command_run(command_setting setting, const char *const *arguments, command_result *result);

#define run_exitance(result, ...)                                                                  \
    command_run((command_setting){0}, (const char *const[]){__VA_ARGS__, NULL}, result)

#endif
