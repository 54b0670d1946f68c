/* Completion for bash: commands, their options, and the options' choices. Wherever it offers no
 * word, bash offers the names of files. */
#include "manual/manual.h"

static const char HEAD[] =
    "# shellcheck shell=bash\n"
    "# Completion for exitance, made from the command's own tables.\n"
    "_exitance() {\n"
    "    local command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]} words=\n"
    "    local before=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    # Bash splits --name=value into three words.\n"
    "    if ((COMP_CWORD == 1)); then\n"
    "        command=help\n"
    "    elif [[ $word == = ]]; then\n"
    "        word=\n"
    "    elif [[ $before == = ]]; then\n"
    "        before=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    fi\n"
    "    case \"$command $before\" in\n";

static const char TAIL[] = "    esac\n"
                           "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
                           "}\n"
                           "complete -o default -F _exitance exitance\n";

static void print_value_case(const cli_command *command, const cli_option *option)
{
    printf("    '%s %s'", command->name, option->name);
    if (option->alias)
        printf(" | '%s %s'", command->name, option->alias);
    fputs(") words='", stdout);
    for (uint32_t i = 0; option->choice && option->choice(i); i++)
        printf("%s%s", i ? " " : "", option->choice(i));
    puts("' ;;");
}

static void print_cases(const cli_command *command)
{
    for (const cli_group *group = command->groups; group->title; group++)
        for (const cli_option *option = group->options; option->name; option++)
            if (option->value)
                print_value_case(command, option);
    printf("    '%s '*) [[ $word != -* ]] || words='", command->name);
    for (const cli_group *group = command->groups; group->title; group++)
        for (const cli_option *option = group->options; option->name; option++)
            printf("%s ", option->name);
    puts("--help' ;;");
}

void cli_print_completion(void)
{
    fputs(HEAD, stdout);
    fputs("    'help '*) words='", stdout);
    for (const cli_command *const *command = cli_commands; *command; command++)
        printf("%s ", (*command)->name);
    puts("--help --version' ;;");
    for (const cli_command *const *command = cli_commands; *command; command++)
        print_cases(*command);
    fputs(TAIL, stdout);
}
