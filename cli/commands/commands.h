/* The commands, one file each. commands.c lists them. */
#ifndef CLI_COMMANDS_COMMANDS_H
#define CLI_COMMANDS_COMMANDS_H

#include "options/options.h"

extern const cli_command cli_bake, cli_render, cli_solve, cli_validate, cli_measure, cli_info,
    cli_view, cli_mix;

/* All of them, and then NULL. */
extern const cli_command *const cli_commands[];

/* What both --help and the manual say of the program as a whole. */
extern const char cli_description[], cli_exit_statuses[];

#endif
