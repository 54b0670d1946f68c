/* What a bake may replace in its folder, and what it removes. */
#ifndef EXI_IO_BAKE_REPLACE_H
#define EXI_IO_BAKE_REPLACE_H

#include "io/bake/write.h"

/* Has the commit remove what is left of the bake that is in the folder now. */
exi_status exi_retire_old_bake(exi_folder *folder, exi_error *error);

/* Whether the file is a page that exi_bake_view wrote. */
bool exi_view_is_ours(const char *path);

#endif
