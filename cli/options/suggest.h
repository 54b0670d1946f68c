/* Finding the name that a user meant to type. */
#ifndef CLI_OPTIONS_SUGGEST_H
#define CLI_OPTIONS_SUGGEST_H

#include <stddef.h>

/* Set `typed`, zero the rest, then offer each right name to cli_consider. */
typedef struct cli_suggestion {
    const char *typed;
    const char *name; /* the nearest so far; NULL while none is near enough */
    size_t distance;
} cli_suggestion;

void cli_consider(cli_suggestion *nearest, const char *name);

#endif
