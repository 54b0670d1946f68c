#include "engine/bake/pages.h"

#include "base/memory.h"
#include "engine/bake/repair_layers.h"
#include "engine/lightmap/filter/dilate.h"
#include "engine/lightmap/filter/filter.h"
#include "engine/lightmap/passes/caustic_map.h"
#include "engine/lightmap/passes/direct.h"
#include "engine/lightmap/passes/error.h"
#include "engine/lightmap/passes/gather.h"
#include "engine/lightmap/passes/masks.h"
#include "engine/lightmap/repair/leaks.h"
#include "engine/lightmap/repair/repair.h"
#include "engine/lightmap/texels/adjacency.h"

#include <string.h>

/* Subseeds that set the random numbers of each pass apart. */
enum {
    SEED_GATHER = 100,
    SEED_SECONDARY,
    SEED_DIRECT,
    SEED_OCCLUSION
};

enum {
    DIRECTION_PARTS = 3,
    MOST_LAYERS = EXI_LAYER_KINDS + DIRECTION_PARTS + EXI_MAX_MASKED_LAMPS / 3 + EXI_MAX_GROUPS
};

/* The default reach of ambient occlusion, as a share of the scene's diagonal. */
static const float OCCLUSION_REACH = 0.1f;

/* NULL if the bake has no such layer. */
static exi_vec3 *pixels_of(const exi_bake *bake, exi_layer_kind kind, uint32_t part, uint32_t page)
{
    exi_image *pages = exi_bake_find_layer(bake, kind, part);
    return pages ? pages[page].pixels : NULL;
}

uint32_t exi_count_layers(const exi_baking *b, bool caustics, uint32_t parts[EXI_LAYER_KINDS])
{
    uint32_t count = 0;
    for (exi_layer_kind kind = 0; kind <= EXI_LAYER_GROUP; kind++) {
        const uint32_t if_wanted = kind == EXI_LAYER_CAUSTICS ? caustics
                                   : kind == EXI_LAYER_SHADOW_MASK
                                       ? (b->bake->scene->lamp_count + 2) / 3
                                   : kind == EXI_LAYER_DIRECTION ? DIRECTION_PARTS
                                   : kind == EXI_LAYER_GROUP     ? b->group_count
                                                                 : 1;
        count += parts[kind] = exi_bake_wants_layer(&b->bake->options, kind) ? if_wanted : 0;
    }
    return count;
}

static bool add_layers(const exi_baking *b)
{
    exi_bake *bake = b->bake;
    bool caustics = false;
    for (uint32_t i = 0; i < b->group_count; i++)
        caustics |= b->groups[i].radiosity.caustics.count > 0;
    uint32_t parts[EXI_LAYER_KINDS];
    exi_count_layers(b, caustics, parts);
    exi_bake_free_layers(bake);
    for (exi_layer_kind kind = 0; kind <= EXI_LAYER_GROUP; kind++)
        for (uint32_t part = 0; part < parts[kind]; part++)
            if (!exi_bake_add_layer(bake, kind,
                                    kind == EXI_LAYER_GROUP ? b->groups[part].name : NULL))
                return false;
    return true;
}

/* Adds the page's irradiance to a layer, if there is one. */
static exi_status add_to_layer(const exi_page *page, exi_vec3 *layer)
{
    const exi_page sum = {.texels = page->texels, .job = page->job, .irradiance = layer};
    return layer ? exi_page_add(&sum, page->texels, page->irradiance, NULL) : EXI_OK;
}

static exi_status light_group(exi_baking *b, const exi_group *group, const exi_page *page,
                              uint32_t number, uint64_t seed)
{
    const exi_bake *bake = b->bake;
    const exi_light_paths paths = bake->options.light;
    const exi_radiosity *radiosity = &group->radiosity;
    const exi_surroundings surroundings = {bake->tracer, group->lights, radiosity, paths};
    exi_status status = exi_job_begin(&b->job, "indirect light");
    if (status == EXI_OK && (paths != EXI_LIGHT_DIRECT || exi_sum(group->lights->sky) > 0))
        status = exi_gather(page, &surroundings, &b->effort.gather, exi_subseed(seed, SEED_GATHER));
    if (status == EXI_OK && paths != EXI_LIGHT_DIRECT && radiosity->secondary_emitters.count > 0)
        status = exi_add_direct(page, &radiosity->secondary_emitters, &b->effort.direct,
                                exi_lights_only_coarse_grid(&b->effort.gather),
                                exi_subseed(seed, SEED_SECONDARY));
    if (status == EXI_OK)
        status = add_to_layer(page, pixels_of(bake, EXI_LAYER_AMBIENT, 0, number));

    if (status == EXI_OK)
        status = exi_job_begin(&b->job, "direct light");
    /* A render has its own direct light, but the caustics' filter needs to know roughly how much.
     */
    exi_vec3 *caustics = pixels_of(bake, EXI_LAYER_CAUSTICS, 0, number);
    const exi_direct_settings rough = {.tolerance = 1, .most_rays = 4, .edge_rays = 1};
    if (status == EXI_OK && paths != EXI_LIGHT_INDIRECT && (!b->for_render || caustics))
        status = exi_add_direct(page, group->lights, b->for_render ? &rough : &b->effort.direct,
                                b->for_render || exi_lights_only_coarse_grid(&b->effort.gather),
                                exi_subseed(seed, SEED_DIRECT));
    if (status != EXI_OK || !caustics)
        return status;
    status = exi_job_begin(&b->job, "caustics");
    if (status != EXI_OK)
        return status;
    return exi_add_caustics(page, &bake->atlas, number, radiosity, b->effort.caustic_tolerance,
                            caustics);
}

static exi_status add_masks(exi_baking *b, const exi_page *page, uint32_t number, uint64_t seed)
{
    const exi_bake *bake = b->bake;
    exi_status status = EXI_OK;
    exi_vec3 *layer = pixels_of(bake, EXI_LAYER_OCCLUSION, 0, number);
    if (layer) {
        const float asked = bake->options.occlusion_distance;
        status = exi_job_begin(&b->job, "occlusion");
        if (status == EXI_OK)
            status = exi_find_occlusion(
                page, asked > 0 ? asked : OCCLUSION_REACH * bake->scene->extent,
                b->effort.occlusion_strata, exi_subseed(seed, SEED_OCCLUSION), layer);
    }
    for (uint32_t part = 0;
         status == EXI_OK && (layer = pixels_of(bake, EXI_LAYER_SHADOW_MASK, part, number));
         part++) {
        status = exi_job_begin(&b->job, "shadow mask");
        if (status == EXI_OK)
            status = exi_find_shadow_mask(page, 3 * part, &b->effort.direct, layer);
    }
    return status;
}

static exi_status light_texels(exi_baking *b, const exi_texels *texels,
                               const exi_coarse_grid *coarse, uint32_t number,
                               exi_region_error *tally)
{
    const exi_bake *bake = b->bake;
    const uint64_t seed = exi_subseed(b->job.seed, number);
    exi_vec3 *total = bake->pages[number].pixels;
    exi_page page = {
        bake->tracer,
        texels,
        coarse,
        &b->job,
        (float)bake->atlas.texel_size,
        .variance = exi_alloc_zero((size_t)texels->resolution * texels->resolution, sizeof(float))};
    if (!page.variance)
        return exi_fail_memory(b->job.error);
    for (uint32_t axis = 0; axis < 3; axis++)
        page.vector[axis] = pixels_of(bake, EXI_LAYER_DIRECTION, axis, number);
    exi_status status = EXI_OK;
    for (uint32_t i = 0; i < b->group_count && status == EXI_OK; i++) {
        exi_vec3 *own = pixels_of(bake, EXI_LAYER_GROUP, i, number);
        page.irradiance = own ? own : total;
        status = light_group(b, &b->groups[i], &page, number, exi_subseed(seed, i));
        if (status == EXI_OK && own)
            status = add_to_layer(&page, total);
    }
    page.irradiance = total;
    if (status == EXI_OK)
        status = exi_job_begin(&b->job, "error estimate");
    if (status == EXI_OK)
        status =
            exi_error_add_page(&page, &b->plan, pixels_of(bake, EXI_LAYER_ERROR, 0, number), tally);
    if (status == EXI_OK)
        status = add_masks(b, &page, number, seed);
    free(page.variance);
    return status;
}

static exi_status light_page(exi_baking *b, uint32_t number, exi_region_error *tally,
                             exi_repair_plan *repairs)
{
    exi_bake *bake = b->bake;
    exi_job *job = &b->job;
    exi_texels texels = {0};
    exi_coarse_grid coarse = {0};
    exi_status status = exi_job_begin(job, "texels");
    if (status == EXI_OK)
        status = exi_texels_place(bake->tracer, &bake->atlas, number, job, &texels);
    if (status == EXI_OK)
        status = exi_texels_find_adjacency(bake->tracer, &bake->atlas, job, &texels);
    if (status == EXI_OK)
        status = exi_coarse_grid_choose(&texels, &bake->atlas, job, &coarse);
    if (status == EXI_OK)
        status = light_texels(b, &texels, &coarse, number, tally);
    exi_coarse_grid_free(&coarse);
    if (status == EXI_OK)
        status = exi_job_begin(job, "finish");
    if (status == EXI_OK)
        status = exi_plan_leak_repairs(bake->tracer, &bake->atlas, &texels, number,
                                       bake->pages[number].pixels, job, repairs);
    exi_vec3 *layers[MOST_LAYERS];
    for (uint32_t i = 0; i < bake->info.layers; i++)
        layers[i] = bake->layers[i].pages[number].pixels;
    if (status == EXI_OK)
        status = exi_dilate(&texels, job, layers, bake->info.layers);
    bake->info.texels += texels.used;
    exi_texels_free(&texels);
    return status;
}

exi_status exi_pages_light(exi_baking *b)
{
    exi_bake *bake = b->bake;
    exi_region_error *tally = exi_alloc_zero(b->plan.regions.count, sizeof *tally);
    exi_status status = tally && add_layers(b) ? EXI_OK : exi_fail_memory(b->job.error);
    exi_repair_plan repairs = {0};
    bake->info.texels = 0;
    for (uint32_t page = 0; status == EXI_OK && page < bake->atlas.page_count; page++)
        status = light_page(b, page, tally, &repairs);
    if (status == EXI_OK)
        status = exi_repair_layers(&repairs, &b->job, bake);
    exi_repair_plan_free(&repairs);
    exi_noise noise = {.object = EXI_NONE};
    if (status == EXI_OK && !exi_error_sum_up(bake->scene, &b->plan, tally, &noise))
        status = exi_fail_memory(b->job.error);
    bake->info.error = noise.mean;
    bake->info.worst_error = noise.worst;
    bake->info.worst_object =
        noise.object == EXI_NONE ? NULL : bake->scene->objects[noise.object].name;
    free(tally);
    return status;
}
