/* Direct light for each texel. Lamps and suns are exact and stay sharp. Soft shadows are filtered,
 * but no texel moves further than its own noise explains, so their edges stay where they are. */
#include "engine/lightmap/lightmap.h"

#include "base/memory.h"
#include "engine/lightmap/filter.h"

enum {
    TILES_A_TASK = 32,
    TEXELS_A_TASK = 16384
};

static const float RADIUS = 2.3f;

/* A texel may move by this many standard errors. */
static const float MOST_CHANGE = 2;

typedef struct lighting {
    exi_direct_query query;
    const exi_texels *texels;
    exi_job *job;
    exi_vec3 *page, *soft, *filtered;
    float *noise, *radius;
} lighting;

/* A harmonic mean, so that the darker texels of a tile decide. */
static float ambient_level(const lighting *l, const exi_tile *tile)
{
    float sum = 0, count = 0;
    for (int lane = 0; lane < EXI_LANES; lane++) {
        const size_t i = tile->texel[lane];
        if (i != EXI_NONE && exi_sum(l->page[i]) > 0) {
            sum += 1 / exi_sum(l->page[i]);
            count++;
        }
    }
    return count > 0 ? count / sum : 0;
}

static bool light_tiles(void *context, exi_range range)
{
    const lighting *l = context;
    uint64_t rays = 0;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &l->texels->tiles[t];
        exi_bundle bundle;
        exi_footprint footprint;
        exi_tile_bundle(l->texels, tile, &bundle);
        exi_tile_footprint(l->texels, tile, &footprint);
        exi_direct_query query = l->query;
        query.bundle = &bundle;
        query.footprint = &footprint;
        query.ambient = ambient_level(l, tile);
        exi_direct direct;
        exi_direct_light(&query, &direct);
        rays += direct.rays;
        for (int lane = 0; lane < EXI_LANES; lane++) {
            const size_t i = tile->texel[lane];
            if (i == EXI_NONE)
                continue;
            l->page[i] = exi_add(
                l->page[i], exi_add(exi_lane(&direct.sun, lane), exi_lane(&direct.lamps, lane)));
            if (!l->soft)
                continue;
            l->soft[i] = l->filtered[i] = exi_lane(&direct.soft, lane);
            l->noise[i] = direct.noise[lane];
            l->radius[i] = direct.noise[lane] > 0 ? RADIUS : 0;
        }
    }
    exi_job_count_rays(l->job, rays);
    return true;
}

static bool add_soft_light(void *context, exi_range range)
{
    const lighting *l = context;
    for (size_t i = range.begin; i < range.end; i++) {
        const exi_vec3 change = exi_sub(l->filtered[i], l->soft[i]);
        const float size = fabsf(change.x) + fabsf(change.y) + fabsf(change.z);
        const float allowed = MOST_CHANGE * l->noise[i];
        exi_vec3 soft = exi_add_scaled(l->soft[i], change, size > allowed ? allowed / size : 1);
        l->page[i] = exi_add(l->page[i], exi_max3(soft, exi_v3(0, 0, 0)));
    }
    return true;
}

exi_status exi_add_direct(const exi_tracer *tracer, const exi_lights *lights,
                          const exi_texels *texels, const exi_direct_settings *settings,
                          uint64_t key, exi_job *job, exi_vec3 *page)
{
    lighting l = {{tracer, lights, settings, .key = key}, texels, job, .page = page};
    if (lights->count == 0)
        return exi_parallel(job, texels->tile_count, TILES_A_TASK, light_tiles, &l);

    const size_t count = (size_t)texels->side * texels->side;
    l.soft = exi_alloc_zero(count, sizeof *l.soft);
    l.filtered = exi_alloc_zero(count, sizeof *l.filtered);
    l.noise = exi_alloc_zero(count, sizeof *l.noise);
    l.radius = exi_alloc_zero(count, sizeof *l.radius);
    exi_status status = l.soft && l.filtered && l.noise && l.radius
                            ? exi_parallel(job, texels->tile_count, TILES_A_TASK, light_tiles, &l)
                            : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_filter(texels->side, texels->links, l.radius, job, l.filtered);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, count, TEXELS_A_TASK, add_soft_light, &l);
    free(l.soft);
    free(l.filtered);
    free(l.noise);
    free(l.radius);
    return status;
}
