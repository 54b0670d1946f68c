/* Messages to the user. Control characters become '?', so that a name from a file or from the
 * command line can neither break the line nor steer the terminal. */
#ifndef CLI_RUNTIME_CONSOLE_H
#define CLI_RUNTIME_CONSOLE_H

#include <exitance/exitance.h>

#include <stdio.h>

#define CLI_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

CLI_PRINTF(2, 3) void cli_print_line(FILE *stream, const char *format, ...);

/* One line on standard error, after the program's name. */
#define cli_error(...) cli_print_line(stderr, "exitance: " __VA_ARGS__)

/* Reports a failure of the library, with the flags that would cure it. */
void cli_report(const exi_error *error);

#endif
