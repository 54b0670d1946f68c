#include "options/help.h"

#include <string.h>

enum {
    HELP_COLUMN = 24,
    LINE_WIDTH = 80
};

bool cli_is_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

void cli_list_choices(const cli_option *option, char *text, size_t size)
{
    text[0] = '\0';
    for (uint32_t i = 0; option->choice(i); i++) {
        const char *before = i == 0 ? "" : option->choice(i + 1) ? ", " : " or ";
        const size_t used = strlen(text);
        snprintf(text + used, size - used, "%s%s", before, option->choice(i));
    }
}

void cli_format_help(const cli_option *option, char *text, size_t size)
{
    char choices[256] = "";
    if (option->choice)
        cli_list_choices(option, choices, sizeof choices);
    snprintf(text, size, "%s%s%s", choices, choices[0] ? ". " : "", option->help);
}

static void append_word(char *text, size_t size, const char *word)
{
    const size_t used = strlen(text);
    snprintf(text + used, size - used, " %s", word);
}

void cli_format_usage(const cli_command *command, char *text, size_t size)
{
    snprintf(text, size, "%s", command->name);
    if (command->operand)
        append_word(text, size, command->operand);
    if (command->optional_operand)
        append_word(text, size, command->optional_operand);
    for (const cli_group *group = command->groups; group->title; group++)
        for (const cli_option *option = group->options; option->name; option++)
            if (option->required) {
                append_word(text, size, option->alias ? option->alias : option->name);
                append_word(text, size, option->value);
            }
    append_word(text, size, "[options]");
}

/* Prints words from column `indent`, where the cursor is, and ends the line. */
static void print_wrapped(const char *text, int indent)
{
    for (int column = indent; *text; text += strspn(text, " ")) {
        const int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > LINE_WIDTH) {
            printf("\n%*s", indent, "");
            column = indent;
        }
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    putchar('\n');
}

static void print_option(const cli_option *option)
{
    int column = printf("  ");
    if (option->alias)
        column += printf("%s, ", option->alias);
    column += printf("%s", option->name);
    if (option->value)
        column += printf(" %s", option->value);
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", HELP_COLUMN - column, "");
    char text[1024];
    cli_format_help(option, text, sizeof text);
    print_wrapped(text, HELP_COLUMN);
}

void cli_print_help(const cli_command *command)
{
    char usage[256];
    cli_format_usage(command, usage, sizeof usage);
    printf("Usage: exitance %s\n\n", usage);
    print_wrapped(command->details, 0);
    for (const cli_group *group = command->groups; group->title; group++) {
        printf("\n%s:\n", group->title);
        for (const cli_option *option = group->options; option->name; option++)
            print_option(option);
    }
    print_option(&(cli_option){.name = "--help", .alias = "-h", .help = "Show this help"});
    printf("\nExample:\n  exitance %s %s\n", command->name, command->example);
}
