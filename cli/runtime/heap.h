#ifndef CLI_RUNTIME_HEAP_H
#define CLI_RUNTIME_HEAP_H

#include <stdbool.h>

/* Whether addresses count against a limit even while they are unused, as under ulimit -v or -d. */
bool cli_addresses_are_capped(void);

#endif
