/* The commands, one file each. main.c lists them. */
#ifndef EXI_CLI_COMMANDS_H
#define EXI_CLI_COMMANDS_H

#include "options.h"

extern const cli_command cli_bake, cli_render, cli_solve, cli_validate, cli_info, cli_view, cli_mix;

#endif
