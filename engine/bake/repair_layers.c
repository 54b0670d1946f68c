#include "engine/bake/repair_layers.h"

#include "base/memory.h"
#include "engine/bake/result.h"

static exi_repair_mode mode_for(exi_layer_kind kind)
{
    if (kind == EXI_LAYER_AMBIENT || kind == EXI_LAYER_CAUSTICS || kind == EXI_LAYER_GROUP)
        return EXI_REPAIR_LIGHT;
    return kind == EXI_LAYER_DIRECTION ? EXI_REPAIR_SIGNED : EXI_REPAIR_LEAKS_ONLY;
}

exi_status exi_repair_layers(exi_repair_plan *repairs, exi_job *job, exi_bake *bake)
{
    exi_image **groups = (exi_image **)exi_alloc(bake->info.layers, sizeof(exi_image *));
    size_t group_count = 0;
    exi_status status = groups ? exi_job_begin(job, "seams") : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_repair_irradiance(bake->tracer, &bake->atlas, job, repairs, bake->pages);
    for (uint32_t i = 1; status == EXI_OK && i < bake->info.layers; i++) {
        const exi_layer *layer = &bake->layers[i];
        status = exi_repair_layer(repairs, mode_for(layer->kind), job, layer->pages);
        if (layer->kind == EXI_LAYER_GROUP)
            groups[group_count++] = layer->pages;
    }
    if (status == EXI_OK)
        exi_repair_balance(repairs, bake->pages, groups, group_count);
    free((void *)groups);
    return status;
}
