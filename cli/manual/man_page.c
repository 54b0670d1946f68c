/* exitance(1), in the macros of man(7). */
#include "manual/manual.h"
#include "options/help.h"

#include <exitance/common.h>

#include <ctype.h>

/* Keeps roff from reading text as requests, or from turning its dashes and quotes into ones that
 * cannot be pasted into a shell. */
static void print_text(const char *text)
{
    if (*text == '.')
        fputs("\\&", stdout);
    for (; *text; text++) {
        const char *escape = *text == '-'    ? "\\-"
                             : *text == '\\' ? "\\e"
                             : *text == '\'' ? "\\(aq"
                                             : NULL;
        if (escape)
            fputs(escape, stdout);
        else
            putchar(*text == '\n' ? ' ' : *text);
    }
}

static void print_between(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    print_text(text);
    fputs(after, stdout);
}

static void print_usage(const cli_command *command)
{
    char usage[256];
    cli_format_usage(command, usage, sizeof usage);
    print_between("\\fBexitance\\fR ", usage, "\n");
}

static void print_option(const cli_option *option)
{
    puts(".TP");
    if (option->alias)
        print_between("\\fB", option->alias, "\\fR, ");
    print_between("\\fB", option->name, "\\fR");
    if (option->value)
        print_between(" \\fI", option->value, "\\fR");
    char help[1024];
    cli_format_help(option, help, sizeof help);
    print_between("\n", help, "\n");
}

static void print_command(const cli_command *command)
{
    fputs(".SH ", stdout);
    for (const char *letter = command->name; *letter; letter++)
        putchar(toupper((unsigned char)*letter));
    putchar('\n');
    print_usage(command);
    print_between(".PP\n", command->details, "\n");
    for (const cli_group *group = command->groups; group->title; group++) {
        print_between(".SS ", group->title, "\n");
        for (const cli_option *option = group->options; option->name; option++)
            print_option(option);
    }
    print_between(".SS Example\nexitance ", command->name, " ");
    print_between("", command->example, "\n");
}

void cli_print_man_page(void)
{
    printf(".TH EXITANCE 1 \"\" \"Exitance %s\" \"User Commands\"\n.nh\n.ad l\n", exi_version());
    puts(".SH NAME\nexitance \\- bake lightmaps, compare solvers and render by radiosity");
    puts(".SH SYNOPSIS");
    for (const cli_command *const *command = cli_commands; *command; command++) {
        print_usage(*command);
        puts(".br");
    }
    puts("\\fBexitance\\fR [COMMAND] \\-\\-help\n.br\n\\fBexitance\\fR \\-\\-version");
    print_between(".SH DESCRIPTION\n", cli_description, "\n");
    puts("Results go to standard output; progress, warnings and errors go to standard error.");
    for (const cli_command *const *command = cli_commands; *command; command++) {
        print_between(".TP\n.B ", (*command)->name, "\n");
        print_between("", (*command)->summary, "\n");
    }
    for (const cli_command *const *command = cli_commands; *command; command++)
        print_command(*command);
    print_between(".SH EXIT STATUS\n", cli_exit_statuses, "\n");
    puts(".SH SEE ALSO\nThe manual, in \\fIshare/doc/exitance\\fR under the same prefix.");
}
