/* The command line as tables. Parsing, --help, the hints for mistyped names, the manual and shell
 * completion all read the same tables, so a new flag is one more row. */
#ifndef CLI_OPTIONS_OPTIONS_H
#define CLI_OPTIONS_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* The command's exit status. */
enum {
    CLI_DONE = 0,
    CLI_FAILED = 1,
    CLI_BAD_USAGE = 2
};

typedef struct cli_option cli_option;

/* Stores `text` in `field`; or says what is wrong with it, and returns false. */
typedef bool cli_reader(const cli_option *option, const char *text, void *field);

struct cli_option {
    const char *name;  /* with its dashes; NULL ends a table */
    const char *alias; /* a short form such as "-o", or NULL */
    const char *value; /* what the help calls its value; NULL for a switch, whose field is a bool */
    const char *help;
    cli_reader *read;
    size_t offset;                         /* of its field, in its group's struct */
    uint32_t least, most;                  /* for whole numbers */
    const char *(*choice)(uint32_t index); /* for names; NULL past the last */
    bool required;
};

typedef struct cli_group {
    const char *title; /* NULL ends a list */
    const cli_option *options;
    size_t offset; /* of the group's struct, in the command's settings */
} cli_group;

typedef struct cli_command {
    const char *name;
    const char *operand; /* what the help calls its one argument, or NULL if it takes none */
    const char *optional_operand; /* the same for a second, which may be left out */
    const char *summary;          /* one line */
    const char *details;          /* for its own help */
    const char *example;          /* the arguments after the command's name */
    const cli_group *groups;
    int (*run)(char **arguments); /* those after its name, ending with NULL */
} cli_command;

/* Fills in `settings` and `operand`, which has room for any second one; or says what is wrong, and
 * returns false. */
bool cli_parse(const cli_command *command, char **arguments, void *settings, const char **operand);

/* Reads one of `choice` into an enum, whose values count as the choices do. */
cli_reader cli_read_choice;

#endif
