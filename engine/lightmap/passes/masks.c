#include "engine/lightmap/passes/masks.h"

#include "base/memory.h"
#include "base/shared.h"
#include "engine/lightmap/filter/filter.h"
#include "engine/lightmap/texels/tiles.h"

enum {
    TILES_A_TASK = 32
};

static const float OCCLUSION_RADIUS = 2.3f;

typedef struct masking {
    const exi_page *page;
    exi_vec3 *layer;
    float distance;
    uint32_t strata, first_lamp;
    uint64_t seed;
    const exi_direct_settings *settings;
} masking;

static exi_status run(masking *m, exi_task *task)
{
    const exi_texels *texels = m->page->texels;
    const exi_output output = {m->layer,
                               (size_t)texels->resolution * texels->resolution * sizeof *m->layer};
    return exi_parallel_shared(m->page->job, texels->tile_count, TILES_A_TASK, task, m, &output, 1);
}

static bool occlude_tiles(void *context, exi_range range)
{
    const masking *m = context;
    const uint32_t cells = m->strata * m->strata;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &m->page->texels->tiles[t];
        exi_bundle bundle;
        exi_tile_bundle(m->page->texels, tile, &bundle);
        for (uint32_t cell = 0; cell < cells; cell++) {
            exi_packet packet;
            exi_lanes3 share;
            exi_bundle_aim(&bundle, m->strata, cell, m->seed, &packet);
            for (int i = 0; i < EXI_LANES; i++) {
                packet.reach[i] = bundle.live[i] * m->distance;
                share.x[i] = share.y[i] = share.z[i] = 1 / (3 * (float)cells);
            }
            const uint32_t blocked = exi_shadow_packet(
                exi_tracer_for_level(m->page->tracer, bundle.level), &packet, &share);
            for (int i = 0; i < EXI_LANES && tile->texel[i] != EXI_NONE; i++)
                m->layer[tile->texel[i]] =
                    exi_add_scaled(m->layer[tile->texel[i]], exi_v3(1, 1, 1),
                                   blocked >> i & 1 ? 0 : exi_sum(exi_lane(&share, i)));
        }
        exi_job_count_rays(m->page->job, (uint64_t)cells * exi_bundle_live_count(&bundle));
    }
    return true;
}

exi_status exi_find_occlusion(const exi_page *page, float distance, uint32_t strata, uint64_t seed,
                              exi_vec3 *open)
{
    const size_t count = (size_t)page->texels->resolution * page->texels->resolution;
    float *radius = exi_alloc(count, sizeof *radius);
    if (!radius)
        return exi_fail_memory(page->job->error);
    for (size_t i = 0; i < count; i++)
        radius[i] = OCCLUSION_RADIUS;
    masking m = {page, open, distance, strata, .seed = seed};
    exi_status status = run(&m, occlude_tiles);
    if (status == EXI_OK)
        status = exi_filter(page->texels->resolution, page->texels->adjacency, exi_round(radius),
                            page->job, open);
    for (size_t i = 0; i < count; i++)
        open[i] = exi_min3(open[i], exi_v3(1, 1, 1));
    free(radius);
    return status;
}

static bool mask_tiles(void *context, exi_range range)
{
    const masking *m = context;
    const exi_texels *texels = m->page->texels;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &texels->tiles[t];
        exi_bundle bundle;
        exi_footprint footprint;
        exi_tile_bundle(texels, tile, &bundle);
        exi_tile_footprint(texels, tile, &footprint);
        const exi_direct_query query = {m->page->tracer, NULL, m->settings, &bundle,
                                        .footprint = &footprint};
        float open[3][EXI_LANES] = {{0}};
        for (uint32_t c = 0; c < 3 && m->first_lamp + c < texels->scene->lamp_count; c++)
            exi_job_count_rays(
                m->page->job,
                exi_lamp_visibility(&query, &texels->scene->lamps[m->first_lamp + c], open[c]));
        for (int i = 0; i < EXI_LANES && tile->texel[i] != EXI_NONE; i++)
            m->layer[tile->texel[i]] = exi_v3(open[0][i], open[1][i], open[2][i]);
    }
    return true;
}

exi_status exi_find_shadow_mask(const exi_page *page, uint32_t first,
                                const exi_direct_settings *settings, exi_vec3 *mask)
{
    masking m = {page, mask, .first_lamp = first, .settings = settings};
    return run(&m, mask_tiles);
}
