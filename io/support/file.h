/* Reading whole files, and remembering which were read so that none is overwritten later. */
#ifndef EXI_IO_SUPPORT_FILE_H
#define EXI_IO_SUPPORT_FILE_H

#include "base/error.h"
#include "io/support/bytes.h"

#include <sys/types.h>

typedef struct exi_file_id {
    dev_t device;
    ino_t inode;
} exi_file_id;

typedef struct exi_inputs {
    exi_file_id *files;
    size_t count, room;
} exi_inputs;

/* Reads a regular file into empty `bytes`, with a NUL after its end, and notes it in `inputs`
 * unless that is NULL. */
exi_status exi_file_read(const char *path, exi_inputs *inputs, exi_bytes *bytes, exi_error *error);

/* 0 if there is no such file. */
uint64_t exi_file_size(const char *path);

/* Whether `path` leads to one of the inputs, by whatever name. */
bool exi_inputs_hold(const exi_inputs *inputs, const char *path);

/* Fails with "path: cannot `action`: " and the system's words for the errno value `code`. */
exi_status exi_fail_system(exi_error *error, const char *path, const char *action, int code);

/* The path of `name` as the file `neighbour` means it. The caller frees it; NULL without memory. */
char *exi_path_beside(const char *neighbour, const char *name);

/* What follows the last slash. */
const char *exi_path_name(const char *path);

#endif
