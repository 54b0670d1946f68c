/* Repairing every layer of a bake in the way that suits it. */
#ifndef EXI_ENGINE_BAKE_REPAIR_LAYERS_H
#define EXI_ENGINE_BAKE_REPAIR_LAYERS_H

#include "engine/lightmap/repair/repair.h"

/* After that, repairs every layer of the bake, as a stage of the job. The rest are its steps. */
exi_status exi_repair_layers(exi_repair_plan *repairs, exi_job *job, exi_bake *bake);

#endif
