/* probes.bin, whose layout docs/bake-folder.md gives. */
#ifndef EXI_IO_BAKE_PROBES_H
#define EXI_IO_BAKE_PROBES_H

#include "base/error.h"
#include "engine/probes/probes.h"
#include "io/support/bytes.h"

#include <exitance/bake.h>

/* Returns false if memory ran out. */
bool exi_probes_encode(const exi_probe_grid *grid, exi_bytes *file);

/* The caller frees the grid's arrays, even after a failure. `path` is for messages. */
exi_status exi_probes_decode(exi_span file, const char *path, exi_probe_grid *grid,
                             exi_error *error);

#endif
