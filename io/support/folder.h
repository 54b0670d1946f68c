/* Replacing a set of files in a folder together, or not at all. The new files are written into a
 * hidden folder inside it, and moved out once all are complete. Writers take turns at that last
 * step, and whoever comes next undoes the work of one that was killed. */
#ifndef EXI_IO_SUPPORT_FOLDER_H
#define EXI_IO_SUPPORT_FOLDER_H

#include "io/support/file.h"

typedef struct exi_folder_entry {
    char name[256];
    bool stale; /* to be removed, not replaced */
} exi_folder_entry;

/* Starts as all zeros, which is safe to close. */
typedef struct exi_folder {
    const char *path;
    const exi_inputs *inputs;
    bool is_open;
    int handle, staging_handle; /* of the two folders, or -1 */
    char staging[48];           /* the hidden folder's name */
    exi_folder_entry *entries;
    size_t count, room;
} exi_folder;

/* Makes the folder and its parents if need be. `path` and `inputs` (or NULL) must outlive it. Close
 * it even if this fails. */
exi_status exi_folder_open(exi_folder *folder, const char *path, const exi_inputs *inputs,
                           exi_error *error);

/* Opens a folder only to read it. Nothing is committed to it until it is closed. */
exi_status exi_folder_visit(exi_folder *folder, const char *path, const exi_inputs *inputs,
                            exi_error *error);

/* Fails if an input or a folder has this name. */
exi_status exi_folder_check(const exi_folder *folder, const char *name, exi_error *error);

/* Announces a file that will be written, after the same check. Claim last the file that tells
 * readers that the rest are there. */
exi_status exi_folder_claim(exi_folder *folder, const char *name, exi_error *error);

/* Keeps other writers out until the commit, so that what is read now is what will be replaced. */
void exi_folder_lock(exi_folder *folder);

/* Has the commit remove a file, unless it is an input or has been claimed. */
exi_status exi_folder_retire(exi_folder *folder, const char *name, exi_error *error);

/* A file's path, which lasts as long as the struct does. */
typedef struct exi_folder_path {
    char text[4096 + 256];
} exi_folder_path;

exi_folder_path exi_folder_locate(const exi_folder *folder, const char *name);

/* Reads the file that is in the folder now. */
exi_status exi_folder_read(const exi_folder *folder, const char *name, exi_bytes *bytes,
                           exi_error *error);

/* Writes a claimed file from its parts. Several threads may each write one at once. */
exi_status exi_folder_write(const exi_folder *folder, const char *name, const exi_span *parts,
                            size_t part_count, exi_error *error);

/* Puts every claimed file in place. On failure the old files are put back. */
exi_status exi_folder_commit(exi_folder *folder, exi_error *error);

/* Removes whatever was not committed. */
void exi_folder_close(exi_folder *folder);

#endif
