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

/* The filter leaves about this share of a texel's standard error. */
static const float NOISE_LEFT = 0.25f;

typedef struct lighting {
    const exi_page *page;
    exi_direct_query query;
    exi_vec3 *sharp, *soft, *filtered, *vector[3];
    float *noise, *radius;
} lighting;

/* A harmonic mean, so that the darker texels of a tile decide. */
static float ambient_level(const exi_vec3 *irradiance, const exi_tile *tile)
{
    float sum = 0, count = 0;
    for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++) {
        const float level = exi_sum(irradiance[tile->texel[lane]]);
        sum += level > 0 ? 1 / level : 0;
        count += level > 0 ? 1.0f : 0;
    }
    return count > 0 ? count / sum : 0;
}

static bool light_tiles(void *context, exi_range range)
{
    const lighting *l = context;
    const exi_texels *texels = l->page->texels;
    uint64_t rays = 0;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &texels->tiles[t];
        exi_bundle bundle;
        exi_footprint footprint;
        exi_tile_bundle(texels, tile, &bundle);
        exi_tile_footprint(texels, tile, &footprint);
        exi_direct_query query = l->query;
        query.bundle = &bundle;
        query.footprint = &footprint;
        query.ambient = ambient_level(l->page->irradiance, tile);
        exi_direct direct;
        exi_direct_light(&query, &direct);
        rays += direct.rays;
        for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++) {
            const size_t i = tile->texel[lane];
            l->sharp[i] = exi_add(exi_lane(&direct.sun, lane), exi_lane(&direct.lamps, lane));
            for (int axis = 0; query.directional && axis < 3; axis++)
                l->vector[axis][i] = exi_lane(&direct.vector[axis], lane);
            if (l->soft) {
                l->soft[i] = exi_lane(&direct.soft, lane);
                l->noise[i] = direct.noise[lane];
            }
        }
    }
    exi_job_count_rays(l->page->job, rays);
    return true;
}

static bool start_filter(void *context, exi_range range)
{
    const lighting *l = context;
    for (size_t i = range.begin; i < range.end; i++) {
        l->filtered[i] = l->soft[i];
        l->radius[i] = l->noise[i] > 0 ? RADIUS : 0;
    }
    return true;
}

static bool add_to_page(void *context, exi_range range)
{
    const lighting *l = context;
    const exi_page *page = l->page;
    for (size_t i = range.begin; i < range.end; i++) {
        page->irradiance[i] = exi_add(page->irradiance[i], l->sharp[i]);
        for (int axis = 0; l->query.directional && axis < 3; axis++)
            page->vector[axis][i] = exi_add(page->vector[axis][i], l->vector[axis][i]);
        if (!l->soft)
            continue;
        const exi_vec3 change = exi_sub(l->filtered[i], l->soft[i]);
        const float size = fabsf(change.x) + fabsf(change.y) + fabsf(change.z);
        const float allowed = MOST_CHANGE * l->noise[i];
        exi_vec3 soft = exi_add_scaled(l->soft[i], change, size > allowed ? allowed / size : 1);
        page->irradiance[i] = exi_add(page->irradiance[i], exi_max3(soft, exi_v3(0, 0, 0)));
        page->variance[i] += NOISE_LEFT * l->noise[i] * NOISE_LEFT * l->noise[i];
    }
    return true;
}

exi_status exi_add_direct(const exi_page *page, const exi_lights *lights,
                          const exi_direct_settings *settings, uint64_t key)
{
    const exi_texels *texels = page->texels;
    const size_t count = (size_t)texels->side * texels->side;
    const bool soft = lights->count > 0 || lights->glare;
    lighting l = {page, .query = {page->tracer, lights, settings, .key = key,
                                  .directional = page->vector[0]}};

    /* One block: what the rays find, then the filter's scratch. */
    const size_t traced = (l.query.directional ? 4 : 1) * sizeof(exi_vec3) +
                          (soft ? sizeof(exi_vec3) + sizeof(float) : 0);
    l.sharp = exi_alloc_zero(count, traced + (soft ? sizeof(exi_vec3) + sizeof(float) : 0));
    if (!l.sharp)
        return exi_fail_memory(page->job->error);
    exi_vec3 *next = l.sharp + count;
    for (int axis = 0; l.query.directional && axis < 3; axis++, next += count)
        l.vector[axis] = next;
    if (soft) {
        l.soft = next;
        l.noise = (float *)(l.soft + count);
        l.radius = l.noise + count;
        l.filtered = (exi_vec3 *)(l.radius + count);
    }

    exi_status status =
        exi_parallel_shared(page->job, texels->tile_count, TILES_A_TASK, light_tiles, &l,
                            &(exi_output){l.sharp, count * traced}, 1);
    if (status == EXI_OK && soft)
        status = exi_parallel_quiet(page->job, count, TEXELS_A_TASK, start_filter, &l);
    if (status == EXI_OK && soft)
        status = exi_filter(texels->side, texels->links, l.radius, page->job, l.filtered);
    if (status == EXI_OK)
        status = exi_parallel_quiet(page->job, count, TEXELS_A_TASK, add_to_page, &l);
    free(l.sharp);
    return status;
}
