/* The steps that move files between a folder and the hidden one in which they were staged. Both are
 * given as open descriptors, and the caller holds the folder's lock. */
#ifndef EXI_IO_SUPPORT_FOLDER_SWAP_H
#define EXI_IO_SUPPORT_FOLDER_SWAP_H

#include "io/support/folder.h"

#define EXI_STAGING_PREFIX ".exitance-"

/* Returns 0 or an errno value. `culprit` follows the entry in hand. */
int exi_swap_in(int folder, int staging, const exi_folder_entry *entries, size_t count,
                size_t *culprit);

/* Undoes a swap that did not finish. Returns false if old files are still parked. */
bool exi_swap_undo(int folder, int staging);

/* Undoes any such swap, and then deletes the staging folder, which is called `name`. */
void exi_swap_discard(int folder, int staging, const char *name);

/* Discards the staging folders whose writers have died. */
void exi_swap_sweep(int folder);

#endif
