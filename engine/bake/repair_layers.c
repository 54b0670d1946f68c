/* Mending every layer of a bake in the way that suits it. */
#include "engine/lightmap/repair/repair.h"

#include "base/memory.h"
#include "engine/bake/result.h"

static exi_mend_mode mode_for(exi_layer_kind kind)
{
    if (kind == EXI_LAYER_AMBIENT || kind == EXI_LAYER_CAUSTICS || kind == EXI_LAYER_GROUP)
        return EXI_MEND_LIGHT;
    return kind == EXI_LAYER_DIRECTION ? EXI_MEND_SIGNED : EXI_MEND_WALLS_ONLY;
}

exi_status exi_mend_bake(exi_mending *mending, exi_job *job, exi_bake *bake)
{
    exi_image **groups = (exi_image **)exi_alloc(bake->info.layers, sizeof(exi_image *));
    size_t group_count = 0;
    exi_status status = groups ? exi_job_begin(job, "seams") : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_mend_irradiance(bake->tracer, &bake->atlas, job, mending, bake->pages);
    for (uint32_t i = 1; status == EXI_OK && i < bake->info.layers; i++) {
        const exi_layer *layer = &bake->layers[i];
        status = exi_mend_layer(mending, mode_for(layer->kind), job, layer->pages);
        if (layer->kind == EXI_LAYER_GROUP)
            groups[group_count++] = layer->pages;
    }
    if (status == EXI_OK)
        exi_mend_balance(mending, bake->pages, groups, group_count);
    free((void *)groups);
    return status;
}
