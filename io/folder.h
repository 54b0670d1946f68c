/* Replacing a set of files in a folder together, or not at all. The new files are written into a
 * hidden folder inside it, and moved out once all are complete. */
#ifndef EXI_IO_FOLDER_H
#define EXI_IO_FOLDER_H

#include "io/file.h"

typedef struct exi_folder_entry {
    char name[32];
    bool stale;  /* to be removed, not replaced */
    bool parked; /* the old file has been moved aside */
    bool placed; /* the new file is in place */
} exi_folder_entry;

typedef struct exi_folder {
    const char *path;
    const exi_inputs *inputs;
    char *staging;
    exi_folder_entry *entries;
    size_t count, room;
} exi_folder;

/* Makes the folder and its parents if need be. `path` and `inputs` must outlive it. Close it even
 * if this fails. */
exi_status exi_folder_open(exi_folder *folder, const char *path, const exi_inputs *inputs,
                           exi_error *error);

/* Announces a file that will be written. Fails if an input or a folder has its place. */
exi_status exi_folder_claim(exi_folder *folder, const char *name, exi_error *error);

/* Has the commit remove a file, unless it is an input. */
exi_status exi_folder_retire(exi_folder *folder, const char *name, exi_error *error);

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
