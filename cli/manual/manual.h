/* What is installed beside the command, printed from its own tables as it is built. */
#ifndef EXI_CLI_MANUAL_H
#define EXI_CLI_MANUAL_H

#include "commands/commands.h"

void cli_print_man_page(void);
void cli_print_completion(void);

#endif
