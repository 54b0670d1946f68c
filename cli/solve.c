#include "commands.h"
#include "console.h"

static int run(char **arguments)
{
    (void)arguments;
    cli_error("this command is not written yet");
    return CLI_FAILED;
}

static const cli_group groups[] = {{0}};

const cli_command cli_solve = {.name = "solve",
                               .summary = "Not written yet",
                               .details = "",
                               .example = "",
                               .groups = groups,
                               .run = run};
