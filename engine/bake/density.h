/* How dense the texels should be, from the detail in the light. */
#ifndef EXI_ENGINE_BAKE_DENSITY_H
#define EXI_ENGINE_BAKE_DENSITY_H

#include "engine/atlas/demand.h"
#include "engine/bake/cells.h"

/* For a page of so many texels. The mean density of all the texels is 1. The caller frees the
 * samples, whatever the status. */
exi_status exi_texel_demand(const exi_cell_trial *trial, double texels, exi_job *job,
                            exi_demand *demand);

#endif
