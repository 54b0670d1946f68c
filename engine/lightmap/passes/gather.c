/* Indirect light changes no faster than the distance to the surfaces round a point allows (Ward,
 * Rubinstein and Clear, "A Ray Tracing Solution for Diffuse Interreflection", 1988). So the pilot
 * sets each texel's filter radius, and further rays go where noise would outlast that filter, and
 * in the directions that it comes from. Neighbouring texels take interleaved directions, so the
 * filter sums a stratified set. */
#include "engine/lightmap/passes/gather.h"

#include "engine/lightmap/passes/pilot.h"

#include "base/memory.h"
#include "base/shared.h"
#include "engine/lightmap/filter/denoise.h"
#include "engine/lightmap/filter/filter.h"
#include "engine/lightmap/passes/cast.h"
#include "engine/lightmap/texels/tiles.h"

#include <float.h>

enum {
    TILES_A_TASK = 16,
    PLANS_A_TASK = 256,
    ROWS_A_TASK = 32,
    MOST_RAYS = 2304
};

/* The filter's radius, as a share of the distance to other surfaces, is this times the root of the
 * tolerance, which keeps its blur about as large as the noise. Irradiance curves with the mean of
 * one over the squared distance, so that is the mean that is taken. */
static const float RADIUS_SCALE = 2;

/* In texels; and the least in coarse texels, where they alone are lit. */
static const float LEAST_RADIUS = 2.2f, MOST_RADIUS = 10, LEAST_COARSE_TEXEL_RADIUS = 2.8f;

/* The pilot's noise is itself uncertain, and too few rays cost more than too many. */
static const float MARGIN = 1.6f;

/* The pilot takes what differs between a tile's coarse texels for noise, and the filter leaves less
 * of interleaved rays' noise than of random ones'. */
static const float OVERSTATED = 0.7f;

/* A texel's worth follows its area, over that of a typical one, between these bounds. */
static const float LEAST_SIZE = 0.08f, MOST_SIZE = 5;

/* Radiance beyond this many times a place's own comes from something small, and most likely far.
 * The surfaces near by do not shape that light, so it is filtered apart, widely even in a corner.
 * That is not worth doing for less than this share of the light on a page. */
static const float BRIGHT = 5, BRIGHT_RADIUS = 14, LEAST_BRIGHT = 1e-3f;

/* A page whose rays all went through portals could take this many times the budget on top. */
static const double PORTAL_ALLOWANCE = 2;

/* A patch's irradiance is within about this share of that of a point on it. */
static const float PATCH_DOUBT = 0.2f;

/* Of the time, for the progress shown. */
static const double PILOT_SHARE = 0.15;

/* What a tile asks for. */
typedef struct tile_plan {
    float wanted; /* rays a texel */
    float claim;  /* on the rays, when they are short */
    float noise;  /* after the filter, as a share of the level, times rays^EXI_CONVERGENCE */
} tile_plan;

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
    float *radius, *nearness, *variance;
    uint8_t *adjacency;
    tile_plan *plans;
    float patch_noise; /* of one patch's radiosity, as a share of it */
    float afford;      /* see rays_for */
} gathering;

/* In texels of the whole page. */
static float radius_at(const gathering *g, size_t coarse_texel)
{
    return exi_min(RADIUS_SCALE *
                       sqrtf(g->settings->tolerance / (g->pilot.views[coarse_texel].x + 1e-12f)),
                   MOST_RADIUS);
}

/* About how many texels the filter averages along one direction, by its effect on noise. */
static float filter_length(const uint8_t *adjacency, float radius, size_t index, size_t step,
                           uint8_t link)
{
    const int reach = (int)(radius / EXI_TWICE_WIDER - 1e-3f);
    int before = 0, after = 0;
    for (size_t i = index; after < reach && adjacency[i] & link; i += step)
        after++;
    for (size_t i = index; before < reach && i >= step && adjacency[i - step] & link; i -= step)
        before++;
    /* A line fitted to one side only is as noisy as the mean of a quarter as many. */
    const int both = before < after ? before : after;
    return 1 + 1.6f * (float)both + 0.25f * (float)(before + after - 2 * both);
}

/* The share of a texel's noise that the filter leaves. */
static float noise_left(const gathering *g, const uint8_t *adjacency, size_t index)
{
    const float texels =
        filter_length(adjacency, g->radius[index], index, 1, EXI_ADJACENT_RIGHT) *
        filter_length(adjacency, g->radius[index], index, g->texels->resolution, EXI_ADJACENT_DOWN);
    return 1 / sqrtf(texels);
}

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
           of_patches * of_patches * exi_min(0.005f + 0.15f * sqrtf(view.x * area) / view.z, 0.5f);
}

/* The mean area that a tile's texels stand for, in square metres. Slivers and specks have whole
 * texels too, but little of them is ever seen. */
static float texel_area(const gathering *g, const exi_tile *tile)
{
    if (tile->is_block) {
        const float width = g->pilot.views[exi_coarse_texel_of(g->page->coarse, tile->texel[5])].z;
        return width * width;
    }
    exi_footprint steps;
    exi_tile_footprint(g->texels, tile, &steps);
    float area = 0, live = 0;
    for (int i = 0; i < EXI_LANES && tile->texel[i] != EXI_NONE; i++, live++)
        area += (exi_length(exi_lane(&steps.left, i)) + exi_length(exi_lane(&steps.right, i))) *
                (exi_length(exi_lane(&steps.up, i)) + exi_length(exi_lane(&steps.down, i))) / 4;
    return area / live;
}

/* How much of the tile is on show. What can see out of a crevice only a little is itself seldom
 * seen, and the lightmap of a mirror or glass never. */
static float tile_worth(const gathering *g, const exi_tile *tile, float nearness, bool specular)
{
    const float typical = g->page->texel_size * g->page->texel_size,
                open = exi_max(1 - nearness, 0.05f);
    if (specular)
        return LEAST_SIZE * LEAST_SIZE;
    return exi_clamp(texel_area(g, tile) / typical, LEAST_SIZE, MOST_SIZE) * open * open * open;
}

static bool plan_tiles(void *context, exi_range range)
{
    const gathering *g = context;
    const exi_pilot *pilot = &g->pilot;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &g->texels->tiles[t];
        float noise = 0, live = 0, resting = 0, nearness = 0;
        for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++, live++) {
            const size_t i = tile->texel[lane],
                         coarse_texel = exi_coarse_texel_of(g->page->coarse, i);
            g->radius[i] = EXI_TWICE_WIDER * exi_max(radius_at(g, coarse_texel), LEAST_RADIUS);
            noise += pilot->tiles[pilot->tile_of[coarse_texel]].noise *
                     noise_left(g, g->texels->adjacency, i);
            nearness += pilot->views[coarse_texel].x;
            resting += g->surroundings->radiosity->light[pilot->patch_of[coarse_texel]].resting;
        }
        const float excess = MARGIN * noise / live / g->settings->tolerance;
        const float wanted =
            tile_worth(g, tile, nearness / live, resting == 0) * powf(excess, 1 / EXI_CONVERGENCE);
        g->plans[t] = (tile_plan){wanted, powf(wanted, EXI_CONVERGENCE), OVERSTATED * noise / live};
    }
    return true;
}

/* Rays for a tile that wants so many. Short of rays, the mean error is least when they follow a
 * root of what is wanted, so the noisiest tiles give up the most. */
static float rays_for(const tile_plan *plan, float afford)
{
    return exi_min(exi_min(plan->wanted, afford * plan->claim), MOST_RAYS);
}

static float find_affordable(const gathering *g)
{
    double through_portals = 0;
    for (size_t t = 0; t < g->page->coarse->texels.tile_count; t++)
        for (uint32_t k = 0; k < g->pilot.tiles[t].portals.count; k++)
            through_portals +=
                g->pilot.tiles[t].portals.share[k] / (double)g->page->coarse->texels.tile_count;
    const double budget = (double)g->settings->mean_rays * (double)g->texels->tile_count *
                          (1 + PORTAL_ALLOWANCE * through_portals);
    float low = 0.01f, high = 1000;
    for (int round = 0; round < 12; round++) {
        const float middle = sqrtf(low * high);
        double total = 0;
        for (size_t t = 0; t < g->texels->tile_count; t++)
            total += rays_for(&g->plans[t], middle);
        *(total > budget ? &high : &low) = middle;
    }
    return low;
}

/* Casts about `rays` from each texel, shared among the cells as the pilot advises. Returns how many
 * it was. */
static uint32_t cast(const gathering *g, const exi_tile *tile, float rays, exi_ray_sums *sums)
{
    const exi_pilot *pilot = &g->pilot;
    const uint32_t strata = g->settings->pilot_strata;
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
        for (int cell = 0; cell < EXI_MOST_PILOT_CELLS; cell++)
            shares[cell] += advice->shares[cell] / EXI_LANES;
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
        const exi_tile *tile = &g->texels->tiles[t];
        exi_ray_sums sums = {0};
        const uint32_t rays = cast(g, tile, rays_for(&g->plans[t], g->afford), &sums);
        exi_store_sums(g->page, tile, &sums, g->count, g->images);
        const float noise = g->plans[t].noise / powf((float)rays, EXI_CONVERGENCE);
        for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++) {
            const size_t i = tile->texel[lane];
            g->nearness[i] = sums.nearness[lane];
            g->bright[i] = exi_lane(&sums.bright, lane);
            g->variance[i] = variance_at(g, exi_coarse_texel_of(g->page->coarse, i), noise,
                                         exi_sum(g->images[i]));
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

static exi_status filter_images(const gathering *g)
{
    return exi_denoise(g->texels->resolution, g->adjacency, g->radius, g->page->job, g->images,
                       exi_image_count(g->page));
}

static bool has_bright_light(const gathering *g)
{
    double share = 0;
    for (size_t i = 0; i < g->count; i++)
        share += exi_sum(g->bright[i]) / exi_max(exi_sum(g->images[i]), FLT_MIN);
    return share > LEAST_BRIGHT * (double)g->texels->used;
}

static exi_status filter_in_two_parts(const gathering *g)
{
    for (size_t i = 0; i < g->count; i++)
        g->images[i] = exi_max3(exi_sub(g->images[i], g->bright[i]), exi_v3(0, 0, 0));
    exi_status status = filter_images(g);
    for (size_t i = 0; i < g->count; i++)
        g->radius[i] = g->radius[i] > 0 ? BRIGHT_RADIUS : 0;
    if (status == EXI_OK)
        status =
            exi_denoise(g->texels->resolution, g->adjacency, g->radius, g->page->job, g->bright, 1);
    for (size_t i = 0; i < g->count; i++)
        g->images[i] = exi_add(g->images[i], g->bright[i]);
    return status;
}

static exi_status light_texels(gathering *g)
{
    exi_job *job = g->page->job;
    const size_t tiles = g->texels->tile_count;
    exi_status status = exi_parallel_quiet(job, tiles, PLANS_A_TASK, plan_tiles, g);
    if (status != EXI_OK)
        return status;
    g->afford = find_affordable(g);
    const exi_output outputs[] = {
        {g->images, exi_image_count(g->page) * g->count * sizeof *g->images},
        {g->bright, g->count * sizeof *g->bright},
        {g->nearness, g->count * sizeof *g->nearness},
        {g->variance, g->count * sizeof *g->variance}};
    exi_job_span(job, PILOT_SHARE, 1);
    status = exi_parallel_shared(job, tiles, TILES_A_TASK, light_tiles, g, outputs,
                                 sizeof outputs / sizeof *outputs);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, g->texels->resolution, ROWS_A_TASK, find_edges, g);
    if (status != EXI_OK)
        return status;
    return has_bright_light(g) ? filter_in_two_parts(g) : filter_images(g);
}

static bool plan_coarse(void *context, exi_range rows)
{
    const gathering *g = context;
    for (size_t i = rows.begin * g->texels->resolution; i < rows.end * g->texels->resolution; i++)
        g->radius[i] = EXI_TWICE_WIDER * exi_max(radius_at(g, i) / 2, LEAST_COARSE_TEXEL_RADIUS);
    return true;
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
        const float left = noise_left(g, g->adjacency, i);
        const float noise = pilot->tiles[pilot->tile_of[i]].own_noise * left * OVERSTATED;
        const float trust = g->surroundings->paths == EXI_LIGHT_ALL
                                ? noise * noise / (noise * noise + PATCH_DOUBT * PATCH_DOUBT)
                                : 0;
        const exi_patch_light *light = &g->surroundings->radiosity->light[pilot->patch_of[i]];
        g->images[i] = exi_lerp(g->images[i], exi_patch_gathered(light), trust);
        g->variance[i] = variance_at(g, i, noise * (1 - trust), exi_sum(g->images[i]));
    }
    return true;
}

static exi_status light_coarse(gathering *g)
{
    exi_job *job = g->page->job;
    exi_status status = exi_parallel_quiet(job, g->texels->resolution, ROWS_A_TASK, plan_coarse, g);
    if (status == EXI_OK)
        status = filter_images(g);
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
    g->nearness = exi_alloc_zero(g->count, sizeof *g->nearness);
    g->plans = exi_alloc(g->texels->tile_count, sizeof *g->plans);
    exi_status status = g->images && g->bright && g->adjacency && g->nearness && g->plans
                            ? light_texels(g)
                            : exi_fail_memory(g->page->job->error);
    if (status == EXI_OK)
        status = exi_page_add(g->page, g->texels, g->images, g->variance);
    free(g->images);
    free(g->adjacency);
    free(g->bright);
    free(g->nearness);
    free(g->plans);
    return status;
}

static exi_status gather(gathering *g)
{
    const bool sparse = exi_lights_only_coarse_grid(g->settings);
    g->texels = sparse ? &g->page->coarse->texels : g->page->texels;
    g->count = (size_t)g->texels->resolution * g->texels->resolution;
    g->radius = exi_alloc_zero(g->count, sizeof *g->radius);
    g->variance = exi_alloc_zero(g->count, sizeof *g->variance);
    if (!g->radius || !g->variance)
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
        status = gather(&g);
    exi_pilot_free(&g.pilot);
    free(g.radius);
    free(g.variance);
    return status;
}
