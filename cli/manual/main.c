#include "manual/manual.h"

#include <string.h>

int main(int argc, char **argv)
{
    const bool man = argc == 3 && strcmp(argv[1], "man") == 0;
    if (!man && (argc != 3 || strcmp(argv[1], "bash") != 0)) {
        fputs("Usage: exitance_manual man|bash FILE\n", stderr);
        return CLI_BAD_USAGE;
    }
    if (freopen(argv[2], "w", stdout)) {
        if (man)
            cli_print_man_page();
        else
            cli_print_completion();
        if (fflush(stdout) == 0 && !ferror(stdout))
            return CLI_DONE;
    }
    perror(argv[2]);
    return CLI_FAILED;
}
