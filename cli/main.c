#include "commands/commands.h"
#include "options/help.h"
#include "options/suggest.h"
#include "runtime/console.h"
#include "runtime/threads.h"

#include <errno.h>
#include <string.h>

static void print_overview(FILE *stream)
{
    fprintf(stream, "Usage: exitance COMMAND [arguments]\n\n%s\n\nCommands:\n", cli_description);
    for (const cli_command *const *command = cli_commands; *command; command++)
        fprintf(stream, "  %-12s%s\n", (*command)->name, (*command)->summary);
    fputs("\nOptions:\n"
          "  -h, --help  Show this help; after a command, show that command's\n"
          "  --version   Show the version\n\n",
          stream);
    fprintf(stream, "Exit status: %s\n", cli_exit_statuses);
}

/* Says what is wrong if there is no such command. */
static const cli_command *find_command(const char *name)
{
    cli_suggestion nearest = {.typed = name};
    for (const cli_command *const *command = cli_commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        cli_consider(&nearest, (*command)->name);
    }
    cli_consider(&nearest, "--help");
    cli_consider(&nearest, "--version");
    if (nearest.name)
        cli_error("'%s' is not a command; did you mean '%s'?", name, nearest.name);
    else
        cli_error("'%s' is not a command; see 'exitance --help'", name);
    return NULL;
}

static bool asks_for_help(char **arguments)
{
    for (; *arguments && strcmp(*arguments, "--") != 0; arguments++)
        if (cli_is_help(*arguments))
            return true;
    return false;
}

static int dispatch(char **arguments)
{
    if (strcmp(arguments[0], "--version") == 0) {
        printf("exitance %s\n", exi_version());
        return CLI_DONE;
    }
    const bool help_first = cli_is_help(arguments[0]) || strcmp(arguments[0], "help") == 0;
    if (help_first && !*++arguments) {
        print_overview(stdout);
        return CLI_DONE;
    }
    const cli_command *command = find_command(arguments[0]);
    if (!command)
        return CLI_BAD_USAGE;
    if (!help_first && !asks_for_help(arguments))
        return command->run(arguments + 1);
    cli_print_help(command);
    return CLI_DONE;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return CLI_BAD_USAGE;
    }
    cli_note_running(true);
    const int status = dispatch(argv + 1);
    cli_note_running(false);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    cli_error("cannot write to standard output: %s", strerror(errno));
    return CLI_FAILED;
}
