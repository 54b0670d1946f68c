/* The pilot says where further rays are needed, and in which directions. Neighbouring texels take
 * interleaved directions, so the filter sums a stratified set. */
#include "engine/lightmap/passes/gather.h"

#include "engine/lightmap/passes/pilot.h"

#include "base/memory.h"
#include "base/shared.h"
#include "engine/lightmap/filter/denoise.h"
#include "engine/lightmap/filter/filter.h"
#include "engine/lightmap/passes/cast.h"
#include "engine/lightmap/passes/regather.h"
#include "engine/lightmap/texels/tiles.h"

#include <float.h>

enum {
    TILES_A_TASK = 16,
    ROWS_A_TASK = 32
};

/* The pilot takes what differs between a tile's coarse texels for noise, and the filter leaves less
 * of interleaved rays' noise than of random ones'. */
static const float OVERSTATED = 0.7f;

/* The same for noise that is measured between neighbours. Both were fitted to the difference
 * between seeds in the rooms of bench/rooms.py. */
static const float INTERLEAVED = 0.55f;

/* The filter leaves more than this share of the noise of a texel that has hardly a neighbour. */
static const float ALONE = 0.75f;

/* Radiance beyond this many times a place's own comes from something small, and most likely far.
 * The surfaces near by do not shape that light, so it is filtered apart, widely even in a corner.
 * That is not worth doing for less than this share of the light on a page. */
static const float BRIGHT = 5, LEAST_BRIGHT = 1e-3f;

/* A patch's irradiance is within about this share of that of a point on it. */
static const float PATCH_DOUBT = 0.2f;

/* Below this many rays, sixteen narrow packets cost more than a few wide ones. */
static const float FEW_RAYS = 10;

/* Of the time, for the progress shown. */
static const double PILOT_SHARE = 0.15;

/* The arrays are for `texels`, which are the page's own, or its coarse texels if they alone are
 * lit. */
typedef struct gathering {
    const exi_page *page;
    const exi_surroundings *surroundings;
    const exi_gather_settings *settings;
    uint64_t seed;
    exi_pilot pilot;
    const exi_texels *texels;
    size_t count;
    exi_vec3 *images, *bright;
    float *nearness, *variance;
    uint8_t *adjacency;
    exi_ray_plan plan;
    exi_regather again;
    float patch_noise; /* of one patch's radiosity, as a share of it */
} gathering;

/* Only the light that a patch gathers has the noise of its form factors. */
static float find_patch_noise(const gathering *g)
{
    const exi_radiosity *r = g->surroundings->radiosity;
    double gathered = 0, all = 0;
    for (uint32_t i = 0; i < r->patches->count; i++) {
        const double reflecting =
            r->patches->area[i] * r->light[i].front * exi_sum(r->light[i].albedo);
        gathered += reflecting * exi_sum(exi_patch_gathered(&r->light[i]));
        all += reflecting * exi_sum(r->light[i].irradiance);
    }
    const bool seen = all > 0 && g->surroundings->paths != EXI_LIGHT_DIRECT;
    return seen ? g->settings->patch_noise * (float)(gathered / all) : 0;
}

/* The variance at a coarse texel, given its noise from rays. The patches' own noise averages out
 * over as many as it sees, which in a corner are few. */
static float variance_at(const gathering *g, size_t coarse_texel, float noise, float irradiance)
{
    const exi_vec3 view = g->pilot.views[coarse_texel];
    const exi_radiosity *radiosity = g->surroundings->radiosity;
    const uint32_t patch = g->pilot.patch_of[coarse_texel];
    const float area = (float)radiosity->patches->area[patch];
    const float of_patches = g->patch_noise * irradiance * radiosity->light[patch].reflected;
    return noise * view.y * noise * view.y +
           of_patches * of_patches * exi_min(0.002f + 0.05f * sqrtf(view.x * area) / view.z, 0.5f);
}

/* Casts about `rays` from each texel, shared among the cells as the pilot advises. Returns how many
 * it was. */
static uint32_t cast(const gathering *g, const exi_tile *tile, float rays, exi_ray_sums *sums)
{
    const exi_pilot *pilot = &g->pilot;
    /* A texel that needs few rays takes them through cells of four of the pilot's. */
    const uint32_t fine = g->settings->pilot_strata, joined = fine > 2 && rays < FEW_RAYS ? 2 : 1;
    const uint32_t strata = fine / joined;
    exi_bundle bundle;
    exi_tile_bundle(g->texels, tile, &bundle);
    float shares[EXI_MOST_PILOT_CELLS] = {0};
    exi_portal_set portals = {0};
    double area = 0; /* of the patches here */
    for (int lane = 0; lane < EXI_LANES; lane++) {
        const size_t texel =
            exi_coarse_texel_of(g->page->coarse, tile->texel[bundle.live[lane] > 0 ? lane : 0]);
        const exi_pilot_tile *advice = &pilot->tiles[pilot->tile_of[texel]];
        sums->width[lane] = pilot->views[texel].z;
        area += g->surroundings->radiosity->patches->area[pilot->patch_of[texel]] / EXI_LANES;
        sums->usual[lane] = BRIGHT / EXI_PI_F * pilot->views[texel].y;
        for (uint32_t cell = 0; cell < fine * fine; cell++)
            shares[cell / fine / joined * strata + cell % fine / joined] +=
                advice->shares[cell] / EXI_LANES;
        for (uint32_t k = 0; k < advice->portals.count; k++)
            exi_portal_set_add(&portals, EXI_PORTALS_IN_SET, advice->portals.portal[k],
                               advice->portals.share[k] / EXI_LANES);
    }
    sums->close = (float)sqrt(area);
    const uint32_t cells = strata * strata;
    uint32_t packets = 0;
    exi_aim aims[EXI_BATCH];
    for (uint32_t c = 0; c < cells + portals.count; c++) {
        const uint32_t through = c < cells ? EXI_NO_PORTAL : c - cells;
        const float count = rays * (c < cells ? shares[c] : portals.share[through]);
        const uint32_t columns = (uint32_t)exi_max(sqrtf(count) + 0.5f, 1);
        const uint32_t rows = (uint32_t)exi_max(count / (float)columns + 0.5f, 1);
        const exi_cell whole =
            c < cells ? exi_cell_of(EXI_HEMISPHERE, strata, strata, c) : EXI_HEMISPHERE;
        const uint64_t name = c < cells ? c : cells + portals.portal[through];
        for (uint32_t part = 0; part < columns * rows; part++) {
            aims[packets++ % EXI_BATCH] =
                (exi_aim){through, exi_cell_of(whole, columns, rows, part),
                          exi_subseed(g->seed, name << 32 | part)};
            if (packets % EXI_BATCH == 0)
                exi_cast(g->page, g->surroundings, &bundle, &portals, aims, EXI_BATCH, sums, NULL);
        }
    }
    exi_cast(g->page, g->surroundings, &bundle, &portals, aims, packets % EXI_BATCH, sums, NULL);
    exi_job_count_rays(g->page->job, (uint64_t)packets * exi_bundle_live_count(&bundle));
    return packets;
}

/* The pilot's rays are not used again: one that saw little would count for more than one that saw
 * much, which would darken the light. */
static bool light_tiles(void *context, exi_range range)
{
    const gathering *g = context;
    for (size_t t = range.begin; t < range.end; t++) {
        if (g->plan.tiles[t].rays == 0)
            continue;
        const exi_tile *tile = &g->texels->tiles[t];
        exi_ray_sums sums = {0};
        const uint32_t rays = cast(g, tile, g->plan.tiles[t].rays, &sums);
        exi_store_sums(g->page, tile, &sums, g->count, g->images);
        const float noise =
            OVERSTATED * g->plan.tiles[t].noise / powf((float)rays, EXI_CONVERGENCE);
        for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++) {
            const size_t i = tile->texel[lane];
            g->nearness[i] = sums.nearness[lane];
            g->bright[i] = exi_lane(&sums.bright, lane);
            /* The filter measures the noise of a texel that has neighbours; the pilot guesses it.
             */
            const bool alone = exi_noise_left(&g->plan, g->texels, g->texels->adjacency, i) > ALONE;
            g->variance[i] = variance_at(g, exi_coarse_texel_of(g->page->coarse, i),
                                         alone ? noise : 0, exi_sum(g->images[i]));
        }
    }
    return true;
}

static bool find_edges(void *context, exi_range rows)
{
    const gathering *g = context;
    exi_find_smooth_adjacency(g->texels, g->nearness, 1, rows, g->adjacency);
    return true;
}

/* Filters images, and adds the variance that is left in the first. `nearness` is no longer needed.
 */
static exi_status denoise(const gathering *g, exi_vec3 *images, size_t count)
{
    float *raw = g->nearness;
    const exi_status status =
        exi_denoise(g->texels->resolution, g->adjacency, (exi_radii){g->plan.across, g->plan.down},
                    g->page->job, images, count, raw);
    for (size_t i = 0; status == EXI_OK && i < g->count; i++) {
        const float left =
            raw[i] > 0 ? INTERLEAVED * exi_noise_left(&g->plan, g->texels, g->adjacency, i) : 0;
        g->variance[i] += raw[i] * left * left;
    }
    return status;
}

static exi_status filter_images(const gathering *g)
{
    return denoise(g, g->images, exi_image_count(g->page));
}

static bool has_bright_light(const gathering *g)
{
    double share = 0;
    for (size_t i = 0; i < g->count; i++)
        share += exi_sum(g->bright[i]) / exi_max(exi_sum(g->images[i]), FLT_MIN);
    return share > LEAST_BRIGHT * (double)g->texels->used;
}

static exi_status filter_in_two_parts(gathering *g)
{
    for (size_t i = 0; i < g->count; i++)
        g->images[i] = exi_max3(exi_sub(g->images[i], g->bright[i]), exi_v3(0, 0, 0));
    exi_status status = filter_images(g);
    exi_plan_far_radii(g->page, g->surroundings->radiosity, &g->pilot, &g->plan);
    if (status == EXI_OK)
        status = denoise(g, g->bright, 1);
    for (size_t i = 0; i < g->count; i++)
        g->images[i] = exi_add(g->images[i], g->bright[i]);
    return status;
}

static exi_status light_texels(gathering *g)
{
    exi_job *job = g->page->job;
    const size_t tiles = g->texels->tile_count;
    const exi_output outputs[] = {
        {g->images, exi_image_count(g->page) * g->count * sizeof *g->images},
        {g->bright, g->count * sizeof *g->bright},
        {g->nearness, g->count * sizeof *g->nearness},
        {g->variance, g->count * sizeof *g->variance}};
    exi_job_span(job, PILOT_SHARE, 1);
    exi_status status = exi_parallel_shared(job, tiles, TILES_A_TASK, light_tiles, g, outputs,
                                            sizeof outputs / sizeof *outputs);
    if (status == EXI_OK)
        status = exi_regather_end(g->page, &g->pilot, &g->plan, &g->again,
                                  &(exi_gathered){g->images, g->bright, g->nearness, g->variance});
    exi_regather_free(&g->again);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, g->texels->resolution, ROWS_A_TASK, find_edges, g);
    if (status != EXI_OK)
        return status;
    return has_bright_light(g) ? filter_in_two_parts(g) : filter_images(g);
}

/* A coarse texel with few others to share its rays is noisier than its patch is wrong, and leans on
 * that.
 */
static bool settle_coarse(void *context, exi_range rows)
{
    const gathering *g = context;
    const exi_pilot *pilot = &g->pilot;
    for (size_t i = rows.begin * g->texels->resolution; i < rows.end * g->texels->resolution; i++) {
        if (g->texels->grid[i].triangle == EXI_NONE)
            continue;
        const float left = exi_noise_left(&g->plan, g->texels, g->adjacency, i);
        const float noise = pilot->tiles[pilot->tile_of[i]].own_noise * left * OVERSTATED;
        const float trust = g->surroundings->paths == EXI_LIGHT_ALL
                                ? noise * noise / (noise * noise + PATCH_DOUBT * PATCH_DOUBT)
                                : 0;
        const exi_patch_light *light = &g->surroundings->radiosity->light[pilot->patch_of[i]];
        g->images[i] = exi_lerp(g->images[i], exi_patch_gathered(light), trust);
        g->variance[i] =
            g->variance[i] * (1 - trust) * (1 - trust) +
            variance_at(g, i, left > ALONE ? noise * (1 - trust) : 0, exi_sum(g->images[i]));
    }
    return true;
}

static exi_status light_coarse(gathering *g)
{
    exi_job *job = g->page->job;
    const exi_status status = filter_images(g);
    return status == EXI_OK
               ? exi_parallel_quiet(job, g->texels->resolution, ROWS_A_TASK, settle_coarse, g)
               : status;
}

/* Only the coarse texels are lit, in the pilot's own images. */
static exi_status gather_on_coarse_grid(gathering *g)
{
    g->images = g->pilot.images;
    g->adjacency = g->pilot.adjacency;
    const exi_status status = light_coarse(g);
    return status == EXI_OK ? exi_page_add(g->page, g->texels, g->images, g->variance) : status;
}

static exi_status gather_at_texels(gathering *g)
{
    /* The pilot's images are not needed again, and the page's take four times the room. */
    free(g->pilot.images);
    g->pilot.images = NULL;
    g->images = exi_alloc_zero(g->count, exi_image_count(g->page) * sizeof *g->images);
    g->adjacency = exi_alloc(g->count, sizeof *g->adjacency);
    g->bright = exi_alloc_zero(g->count, sizeof *g->bright);
    exi_status status = g->images && g->bright && g->adjacency
                            ? light_texels(g)
                            : exi_fail_memory(g->page->job->error);
    if (status == EXI_OK)
        status = exi_page_add(g->page, g->texels, g->images, g->variance);
    free(g->images);
    free(g->adjacency);
    free(g->bright);
    return status;
}

static exi_status gather(gathering *g)
{
    const bool sparse = exi_lights_only_coarse_grid(g->settings);
    g->texels = sparse ? &g->page->coarse->texels : g->page->texels;
    g->count = (size_t)g->texels->resolution * g->texels->resolution;
    g->variance = exi_alloc_zero(g->count, sizeof *g->variance);
    g->nearness = exi_alloc_zero(g->count, sizeof *g->nearness);
    if (!g->variance || !g->nearness)
        return exi_fail_memory(g->page->job->error);
    return sparse ? gather_on_coarse_grid(g) : gather_at_texels(g);
}

exi_status exi_gather(const exi_page *page, const exi_surroundings *surroundings,
                      const exi_gather_settings *settings, uint64_t seed)
{
    gathering g = {page, surroundings, settings, .seed = exi_subseed(seed, 1)};
    g.patch_noise = find_patch_noise(&g);
    exi_job_span(page->job, 0, exi_lights_only_coarse_grid(settings) ? 1 : PILOT_SHARE);
    exi_status status = exi_pilot_run(page, surroundings, settings, exi_subseed(seed, 0), &g.pilot);
    if (status == EXI_OK)
        status = exi_plan_rays(page, surroundings->radiosity, settings, &g.pilot, &g.plan);
    if (status == EXI_OK && !exi_lights_only_coarse_grid(settings))
        status = exi_regather_begin(page, settings, &g.pilot, page->record, &g.plan, &g.again);
    if (status == EXI_OK)
        status = gather(&g);
    exi_regather_free(&g.again);
    exi_pilot_free(&g.pilot);
    exi_ray_plan_free(&g.plan);
    free(g.variance);
    free(g.nearness);
    return status;
}
