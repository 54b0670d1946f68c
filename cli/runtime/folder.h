/* Output folders. */
#ifndef CLI_RUNTIME_FOLDER_H
#define CLI_RUNTIME_FOLDER_H

#include <stdbool.h>

/* Whether the folder could be made and written to; if not, says why. Changes nothing on disk. A
 * command asks first, so that nobody waits for a long job whose result has nowhere to go. */
bool cli_check_folder(const char *folder);

#endif
