#include "options/options.h"

#include "options/suggest.h"
#include "options/values.h"
#include "runtime/console.h"

#include <string.h>

typedef struct parser {
    const cli_command *command;
    char **next;
    char *settings;
} parser;

static bool is_named(const char *name, const char *text, size_t length)
{
    return name && strlen(name) == length && strncmp(name, text, length) == 0;
}

/* Whether an argument names the option, with or without "=value". */
static bool names_option(const char *argument, const cli_option *option)
{
    const size_t length = strcspn(argument, "=");
    return is_named(option->name, argument, length) || is_named(option->alias, argument, length);
}

static void report_unknown(const cli_command *command, const char *argument)
{
    char name[256];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    cli_suggestion nearest = {.typed = name};
    cli_consider(&nearest, "--help");
    for (const cli_group *group = command->groups; group->title; group++)
        for (const cli_option *option = group->options; option->name; option++)
            cli_consider(&nearest, option->name);
    if (nearest.name)
        cli_error("%s has no option '%s'; did you mean '%s'?", command->name, name, nearest.name);
    else
        cli_error("%s has no option '%s'; see 'exitance %s --help'", command->name, name,
                  command->name);
}

static bool read_value(parser *p, const cli_option *option, const char *argument, void *field)
{
    const char *equals = strchr(argument, '=');
    if (!option->value) {
        if (equals)
            cli_error("%s takes no value", option->name);
        else
            *(bool *)field = true;
        return !equals;
    }
    if (equals)
        return option->read(option, equals + 1, field);
    /* One dash may start a negative number, but two start the next option. */
    if (!*p->next || strncmp(*p->next, "--", 2) == 0) {
        cli_error("%s needs a value: %s %s", argument, argument, option->value);
        return false;
    }
    return option->read(option, *p->next++, field);
}

static bool read_option(parser *p, const char *argument)
{
    for (const cli_group *group = p->command->groups; group->title; group++)
        for (const cli_option *option = group->options; option->name; option++)
            if (names_option(argument, option))
                return read_value(p, option, argument,
                                  p->settings + group->offset + option->offset);
    report_unknown(p->command, argument);
    return false;
}

static bool read_operand(const cli_command *command, const char *argument, const char **operand)
{
    if (command->optional_operand && *operand)
        operand++;
    if (command->operand && !*operand) {
        *operand = argument;
        return true;
    }
    cli_error("unexpected argument '%s'; see 'exitance %s --help'", argument, command->name);
    return false;
}

static bool is_given(const cli_option *option, char **arguments)
{
    for (; *arguments && strcmp(*arguments, "--") != 0; arguments++)
        if (names_option(*arguments, option))
            return true;
    return false;
}

static bool is_complete(const cli_command *command, char **arguments, const char *operand)
{
    if (command->operand && (!operand || !*operand)) {
        cli_error("%s needs a %s, as in 'exitance %s %s'", command->name, command->operand,
                  command->name, command->example);
        return false;
    }
    for (const cli_group *group = command->groups; group->title; group++)
        for (const cli_option *option = group->options; option->name; option++)
            if (option->required && !is_given(option, arguments)) {
                cli_error("%s needs %s %s, as in 'exitance %s %s'", command->name,
                          option->alias ? option->alias : option->name, option->value,
                          command->name, command->example);
                return false;
            }
    return true;
}

bool cli_parse(const cli_command *command, char **arguments, void *settings, const char **operand)
{
    parser p = {command, arguments, settings};
    *operand = NULL;
    if (command->optional_operand)
        operand[1] = NULL;
    for (bool options_ended = false; *p.next;) {
        const char *argument = *p.next++;
        const bool is_option = !options_ended && argument[0] == '-' && argument[1];
        if (is_option && strcmp(argument, "--") == 0)
            options_ended = true;
        else if (is_option ? !read_option(&p, argument) : !read_operand(command, argument, operand))
            return false;
    }
    return is_complete(command, arguments, *operand);
}

bool cli_read_choice(const cli_option *option, const char *text, void *field)
{
    const char *name;
    if (!cli_read_name(option, text, (void *)&name))
        return false;
    unsigned index = 0;
    while (strcmp(option->choice(index), name) != 0)
        index++;
    *(unsigned *)field = index;
    return true;
}
