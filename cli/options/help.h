/* A command's --help, made from its tables. */
#ifndef CLI_OPTIONS_HELP_H
#define CLI_OPTIONS_HELP_H

#include "options/options.h"

bool cli_is_help(const char *argument);

void cli_print_help(const cli_command *command);

/* "bake SCENE -o DIR [options]" */
void cli_format_usage(const cli_command *command, char *text, size_t size);

/* An option's choices, if it has any, and its help. */
void cli_format_help(const cli_option *option, char *text, size_t size);

/* Lists an option's choices as "a, b or c". */
void cli_list_choices(const cli_option *option, char *text, size_t size);

#endif
