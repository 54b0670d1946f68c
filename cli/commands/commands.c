#include "commands/commands.h"

const cli_command *const cli_commands[] = {&cli_bake,     &cli_render,  &cli_solve,
                                           &cli_validate, &cli_measure, &cli_info,
                                           &cli_view,     &cli_mix,     NULL};

const char cli_description[] = "Exitance computes global illumination by radiosity.";
const char cli_exit_statuses[] = "0 done, 1 bad input or a failed job, 2 bad usage.";
