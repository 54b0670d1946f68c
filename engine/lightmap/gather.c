/* Indirect light for each texel, gathered from the radiosity solution.
 *
 * Indirect light changes no faster than the distance to the surfaces round a point allows (Ward,
 * Rubinstein and Clear, "A Ray Tracing Solution for Diffuse Interreflection", 1988). So a few pilot
 * rays set each texel's filter radius, and the remaining rays go where noise would outlast that
 * filter. Neighbouring texels take interleaved directions, so the filter sums a stratified set.
 * The filter's weights never look at the light itself, which would bias it. */
#include "engine/lightmap/lightmap.h"

#include "base/memory.h"
#include "engine/lightmap/filter.h"

enum {
    TILES_A_TASK = 16,
    ROWS_A_TASK = 32,
    WIDEST_SIDE = 48
};

/* The filter's radius, as a share of the distance to other surfaces, is this times the root of the
 * tolerance, which keeps its blur about as large as the noise. Irradiance curves with the mean of
 * one over the squared distance, so that is the mean that is taken. */
static const float RADIUS_SCALE = 1.7f;
static const float LEAST_RADIUS = 1.7f, MOST_RADIUS = 10;

/* Light changes gently with the normal: the radius may span half a radian of its turning. */
static const float TURN_AS_NEARNESS = 0.07f;

/* Neighbours are not filtered together across a crease of more than some 15 degrees, nor where one
 * lies under something and the other does not, which shows as a jump in their nearness. */
static const float CREASE_COSINE = 0.965f, NEARNESS_JUMP = 0.5f;

/* The pilot's own estimates are smoothed over this radius. */
static const float PILOT_RADIUS = 3;

/* The error of n stratified rays is about GAIN x (deviation of one) / n^CONVERGENCE. */
static const float GAIN = 1.3f, CONVERGENCE = 0.7f;

/* However small a face is, its texels count as this share of a full one. */
static const float LEAST_SIZE = 0.08f;

/* Noise is judged against the irradiance plus this share of the scene's typical level. */
static const float DARK = 0.1f;

typedef struct gathering {
    const exi_page *page;
    const exi_texels *texels;
    const exi_surroundings *surroundings;
    const exi_gather_settings *settings;
    uint64_t key;
    size_t count; /* of texels */
    int images;   /* irradiance, then any vector irradiance */
    /* From the pilot, for each texel. x: mean of 1 / distance^2, in texels. y: the variance of one
     * ray, and after planning the noise that the filter leaves of it. z: irradiance from
     * everything. Channels are added. */
    exi_vec3 *pilot;
    exi_vec3 *first, *second; /* the images, from the pilot's rays and from the rest */
    float *radius;
    uint8_t *links; /* those of the texels, less the edges that the pilot found */
    float *wanted;  /* rays a texel, for each tile */
    float dark;
    float afford; /* see rays_for */
} gathering;

typedef struct ray_sums {
    exi_lanes3 image[4];
    float squared[EXI_LANES], nearness[EXI_LANES];
} ray_sums;

/* Means over side x side rays. `closest` is the distance below which a hit counts as no nearer. */
EXI_WIDE static void cast(const gathering *g, const exi_bundle *bundle, uint32_t side, uint64_t key,
                          const float *closest, ray_sums *sums)
{
    const float share = 1 / (float)(side * side);
    *sums = (ray_sums){0};
    for (uint32_t cell = 0; cell < side * side; cell++) {
        exi_packet packet;
        exi_packet_hits hits;
        exi_lanes3 seen;
        exi_bundle_aim(bundle, side, cell, key, &packet);
        exi_look(g->surroundings, &packet, bundle, key + cell, &hits, &seen);
        for (int i = 0; i < EXI_LANES; i++)
            exi_set_lane(
                &sums->image[0], i,
                exi_add_scaled(exi_lane(&sums->image[0], i), exi_lane(&seen, i), EXI_PI_F * share));
        for (int i = 0; closest && i < EXI_LANES; i++) {
            const float irradiance = EXI_PI_F * exi_sum(exi_lane(&seen, i));
            sums->squared[i] += share * irradiance * irradiance;
            const float nearness = closest[i] / exi_max(hits.t[i], closest[i]);
            sums->nearness[i] += share * nearness * nearness;
        }
        if (g->images > 1)
            exi_add_vector(bundle, &packet, &seen, EXI_PI_F * share, &sums->image[1]);
    }
    exi_job_count_rays(g->page->job, (uint64_t)side * side * exi_bundle_live_count(bundle));
}

static void store(const gathering *g, const exi_tile *tile, const ray_sums *sums, exi_vec3 *images)
{
    for (int image = 0; image < g->images; image++)
        for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++)
            images[(size_t)image * g->count + tile->texel[lane]] =
                exi_lane(&sums->image[image], lane);
}

/* Each texel's width in the scene, and how fast its normal turns, in radians a texel. */
static void measure_tile(const exi_texels *texels, const exi_tile *tile, float *width, float *turn)
{
    const size_t side = texels->side;
    for (int lane = 0; lane < EXI_LANES; lane++) {
        const size_t i = tile->texel[lane];
        width[lane] = 1e-20f;
        turn[lane] = 0;
        for (int way = 0; way < 4 && i != EXI_NONE; way++) {
            const size_t step = way % 2 ? side : 1, owner = way < 2 ? i : i - step;
            if (owner > i || !(texels->links[owner] & (way % 2 ? EXI_LINK_DOWN : EXI_LINK_RIGHT)))
                continue;
            const exi_texel *a = &texels->grid[owner], *b = &texels->grid[owner + step];
            width[lane] = exi_max(width[lane], exi_distance(a->position, b->position));
            turn[lane] = exi_max(turn[lane], exi_distance(a->normal, b->normal));
        }
    }
}

static uint32_t patch_under(const gathering *g, size_t index)
{
    return exi_texel_patch(g->texels, &g->surroundings->radiosity->patches, index);
}

/* The direct light that will be added later, as far as the patches know it. */
static float direct_level(const gathering *g, size_t index)
{
    const exi_patch_light *light = &g->surroundings->radiosity->light[patch_under(g, index)];
    const float direct = exi_max(exi_sum(light->direct) - 2 * light->contrast, 0);
    return (g->surroundings->paths == EXI_LIGHT_INDIRECT ? 0 : direct) + exi_sum(light->relayed);
}

static bool run_pilot(void *context, exi_range range)
{
    const gathering *g = context;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &g->texels->tiles[t];
        exi_bundle bundle;
        ray_sums sums;
        float width[EXI_LANES], turn[EXI_LANES];
        exi_tile_bundle(g->texels, tile, &bundle);
        measure_tile(g->texels, tile, width, turn);
        cast(g, &bundle, g->settings->pilot_side, exi_key(g->key, 0), width, &sums);
        store(g, tile, &sums, g->first);
        for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++) {
            const float mean = exi_sum(exi_lane(&sums.image[0], lane));
            g->pilot[tile->texel[lane]] =
                exi_v3(sums.nearness[lane] + TURN_AS_NEARNESS * turn[lane] * turn[lane],
                       exi_max(sums.squared[lane] - mean * mean, 0),
                       mean + direct_level(g, tile->texel[lane]));
        }
    }
    return true;
}

static bool find_edges(void *context, exi_range rows)
{
    const gathering *g = context;
    const exi_texels *texels = g->texels;
    for (size_t i = rows.begin * texels->side; i < rows.end * texels->side; i++) {
        g->radius[i] = PILOT_RADIUS;
        for (int link = EXI_LINK_RIGHT; link <= EXI_LINK_DOWN; link++) {
            const size_t next = i + (link == EXI_LINK_RIGHT ? 1 : texels->side);
            if (texels->links[i] & link &&
                exi_dot(texels->grid[i].normal, texels->grid[next].normal) > CREASE_COSINE &&
                fabsf(g->pilot[i].x - g->pilot[next].x) < NEARNESS_JUMP)
                g->links[i] |= (uint8_t)link;
        }
    }
    return true;
}

/* About how many texels the filter averages along one direction, by its effect on noise. */
static float filter_length(const gathering *g, size_t index, size_t step, uint8_t link)
{
    const uint8_t *links = g->links;
    const int reach = (int)(g->radius[index] - 1e-3f);
    int before = 0, after = 0;
    for (size_t i = index; after < reach && links[i] & link; i += step)
        after++;
    for (size_t i = index; before < reach && i >= step && links[i - step] & link; i -= step)
        before++;
    /* A line fitted to one side only is as noisy as the mean of a quarter as many. */
    const int both = before < after ? before : after;
    return 1 + 1.6f * (float)both + 0.25f * (float)(before + after - 2 * both);
}

/* The share of a full texel's area that a tile's texels stand for, on average. Slivers and specks
 * have whole texels too, but little of them is ever seen. */
static float tile_size(const gathering *g, const exi_tile *tile)
{
    if (tile->is_block)
        return 1;
    exi_footprint steps;
    exi_tile_footprint(g->texels, tile, &steps);
    float area = 0, live = 0;
    for (int i = 0; i < EXI_LANES && tile->texel[i] != EXI_NONE; i++, live++)
        area += (exi_length(exi_lane(&steps.left, i)) + exi_length(exi_lane(&steps.right, i))) *
                (exi_length(exi_lane(&steps.up, i)) + exi_length(exi_lane(&steps.down, i))) / 4;
    return exi_clamp(area / live / (g->page->texel_size * g->page->texel_size), LEAST_SIZE, 1);
}

/* Texels on mirrors and glass count for less than the smallest, since they are never shown. */
static float tile_worth(const gathering *g, const exi_tile *tile)
{
    float resting = exi_tracer_lobes(g->page->tracer) ? 0 : 1;
    for (int i = 0; i < EXI_LANES && tile->texel[i] != EXI_NONE && resting == 0; i++)
        resting = g->surroundings->radiosity->light[patch_under(g, tile->texel[i])].resting;
    return resting > 0 ? tile_size(g, tile) : LEAST_SIZE * LEAST_SIZE;
}

static bool plan_tiles(void *context, exi_range range)
{
    const gathering *g = context;
    for (size_t t = range.begin; t < range.end; t++) {
        float noise = 0, live = 0;
        for (int lane = 0; lane < EXI_LANES; lane++) {
            const size_t i = g->texels->tiles[t].texel[lane];
            if (i == EXI_NONE)
                continue;
            const exi_vec3 pilot = g->pilot[i];
            g->radius[i] =
                exi_clamp(RADIUS_SCALE * sqrtf(g->settings->tolerance / (pilot.x + 1e-12f)),
                          LEAST_RADIUS, MOST_RADIUS);
            const float texels = filter_length(g, i, 1, EXI_LINK_RIGHT) *
                                 filter_length(g, i, g->texels->side, EXI_LINK_DOWN);
            /* texels^0.75 is close enough to texels^CONVERGENCE, and much cheaper. */
            g->pilot[i].y = GAIN * sqrtf(pilot.y / (texels * sqrtf(texels)));
            noise += g->pilot[i].y / (pilot.z + g->dark);
            live++;
        }
        g->wanted[t] = powf(noise / live / g->settings->tolerance, 1 / CONVERGENCE) *
                       tile_worth(g, &g->texels->tiles[t]);
    }
    return true;
}

/* Rays for a tile that wants so many. Short of rays, the mean error is least when they follow a
 * root of what is wanted, so the noisiest tiles give up the most. */
static float rays_for(float wanted, float afford)
{
    return exi_min(exi_min(wanted, afford * sqrtf(wanted)), WIDEST_SIDE * WIDEST_SIDE);
}

static float find_affordable(const gathering *g)
{
    const double budget = (double)g->settings->mean_rays * (double)g->texels->tile_count;
    float low = 0.1f, high = 1000;
    for (int round = 0; round < 12; round++) {
        const float middle = sqrtf(low * high);
        double total = 0;
        for (size_t t = 0; t < g->texels->tile_count; t++)
            total += rays_for(g->wanted[t], middle);
        *(total > budget ? &high : &low) = middle;
    }
    return low;
}

/* The side of a tile's second set of rays, or 0 if the pilot's will do. */
static uint32_t second_side(const gathering *g, size_t tile)
{
    const uint32_t side = (uint32_t)lroundf(sqrtf(rays_for(g->wanted[tile], g->afford)));
    return side < g->settings->pilot_side ? 0 : side;
}

static bool run_second(void *context, exi_range range)
{
    const gathering *g = context;
    for (size_t t = range.begin; t < range.end; t++) {
        const uint32_t side = second_side(g, t);
        if (side == 0)
            continue;
        exi_bundle bundle;
        ray_sums sums;
        exi_tile_bundle(g->texels, &g->texels->tiles[t], &bundle);
        cast(g, &bundle, side, exi_key(g->key, side), NULL, &sums);
        store(g, &g->texels->tiles[t], &sums, g->second);
    }
    return true;
}

/* About how many texels wide the patches round a tile are. */
static float patch_width(const gathering *g, const exi_tile *tile)
{
    float width[EXI_LANES], turn[EXI_LANES], widest = 0;
    measure_tile(g->texels, tile, width, turn);
    for (int lane = 0; lane < EXI_LANES; lane++)
        widest = exi_max(widest, width[lane]);
    return sqrtf((float)g->surroundings->radiosity->patches.area[patch_under(g, tile->texel[0])]) /
           widest;
}

/* The patches' own noise averages out over as many as a texel sees, which in a corner are few. */
static float variance_from_patches(const gathering *g, float irradiance, float nearness)
{
    const float noise =
        g->surroundings->paths == EXI_LIGHT_DIRECT ? 0 : g->settings->patch_noise * irradiance;
    return noise * noise * exi_min(0.005f + 0.15f * nearness, 0.5f);
}

/* Blends the second set into the first. A stratified set's variance falls with its side cubed. */
static bool combine(void *context, exi_range range)
{
    const gathering *g = context;
    for (size_t t = range.begin; t < range.end; t++) {
        const float first = powf((float)g->settings->pilot_side, 4 * CONVERGENCE);
        const float second = powf((float)second_side(g, t), 4 * CONVERGENCE);
        const uint32_t *texel = g->texels->tiles[t].texel;
        const float width = patch_width(g, &g->texels->tiles[t]);
        for (int lane = 0; lane < EXI_LANES && texel[lane] != EXI_NONE; lane++) {
            for (size_t i = texel[lane]; i < (size_t)g->images * g->count; i += g->count)
                g->first[i] = exi_lerp(g->first[i], g->second[i], second / (first + second));
            const exi_vec3 pilot = g->pilot[texel[lane]];
            g->page->variance[texel[lane]] +=
                pilot.y * pilot.y / (first + second) +
                variance_from_patches(g, exi_sum(g->first[texel[lane]]), sqrtf(pilot.x) * width);
        }
    }
    return true;
}

static bool add_to_page(void *context, exi_range range)
{
    const gathering *g = context;
    for (int image = 0; image < g->images; image++) {
        exi_vec3 *sum = image ? g->page->vector[image - 1] : g->page->irradiance;
        for (size_t i = range.begin * g->texels->side; i < range.end * g->texels->side; i++)
            sum[i] = exi_add(sum[i], g->first[(size_t)image * g->count + i]);
    }
    return true;
}

static exi_status gather(gathering *g)
{
    exi_job *job = g->page->job;
    const size_t tiles = g->texels->tile_count, bytes = g->count * sizeof(exi_vec3);
    const uint32_t side = g->texels->side;
    exi_job_span(job, 0, 0.25);
    exi_status status =
        exi_parallel_shared(job, tiles, TILES_A_TASK, run_pilot, g,
                            &(exi_output){g->pilot, (size_t)(1 + g->images) * bytes}, 1);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, side, ROWS_A_TASK, find_edges, g);
    if (status == EXI_OK)
        status = exi_blur(side, g->links, g->radius, job, g->pilot);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, tiles, TILES_A_TASK, plan_tiles, g);
    if (status != EXI_OK)
        return status;
    g->afford = find_affordable(g);
    exi_job_span(job, 0.25, 1);
    status = exi_parallel_shared(job, tiles, TILES_A_TASK, run_second, g,
                                 &(exi_output){g->second, (size_t)g->images * bytes}, 1);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, tiles, TILES_A_TASK, combine, g);
    for (int image = 0; image < g->images && status == EXI_OK; image++)
        status = exi_filter(side, g->links, g->radius, job, g->first + (size_t)image * g->count);
    return status == EXI_OK ? exi_parallel_quiet(job, side, ROWS_A_TASK, add_to_page, g) : status;
}

exi_status exi_gather(const exi_page *page, const exi_surroundings *surroundings,
                      const exi_gather_settings *settings, uint64_t key)
{
    const size_t count = (size_t)page->texels->side * page->texels->side;
    const size_t images = page->vector[0] ? 4 : 1;
    gathering g = {page,
                   page->texels,
                   surroundings,
                   settings,
                   key,
                   count,
                   (int)images,
                   .pilot = exi_alloc_zero(count, (1 + 2 * images) * sizeof *g.pilot),
                   .radius = exi_alloc(count, sizeof *g.radius),
                   .links = exi_alloc_zero(count, sizeof *g.links),
                   .wanted = exi_alloc(page->texels->tile_count, sizeof *g.wanted),
                   .dark = DARK * exi_radiosity_typical(surroundings->radiosity) + 1e-30f};
    exi_status status;
    if (g.pilot && g.radius && g.links && g.wanted) {
        g.first = g.pilot + count;
        g.second = g.first + images * count;
        status = gather(&g);
    } else {
        status = exi_fail_memory(page->job->error);
    }
    free(g.pilot);
    free(g.radius);
    free(g.links);
    free(g.wanted);
    return status;
}
