/* The pilot casts the same rays in both bakes, so most of its noise cancels in the ratio of what
 * they bring now to what they brought then (correlated sampling). That ratio is smoothed, and
 * scales the earlier light. What the smooth ratio does not explain of the pilot tells how far it
 * can be trusted, whether the cause is noise or a new shadow.
 *
 * The record always holds a gather that was made in full, so errors do not pile up over many edits.
 */
#include "engine/lightmap/passes/regather.h"

#include "base/arrays.h"
#include "base/memory.h"

#include <float.h>

enum {
    ARRAYS = 9,
    TILES_A_TASK = 256
};

/* The ratio's error may be this share of the noise that new rays would leave. */
static const float ALLOWED = 0.5f;

/* The pilot's rays are interleaved, so a blur leaves this share of the noise that it would leave of
 * random ones. Fitted to a game level whose sun changed colour under a fixed sky. */
static const float INTERLEAVED = 0.45f;

/* The ratio is smoother than the light, and is blurred over this many times the filter's radius, or
 * at least so many coarse texels. */
static const float WIDER = 2, LEAST_RADIUS = 5.5f;

/* The earlier rays will do if they were this share of those that the light now calls for. */
static const float ENOUGH_RAYS = 0.5f;

/* A texel has stayed if it lies within this share of its width of where it was. */
static const float STAYED = 0.02f;

typedef struct comparing {
    const exi_page *page;
    const exi_gather_settings *settings;
    const exi_pilot *pilot;
    exi_ray_plan *plan;
    exi_regather *again;
    exi_vec3 shift;
    /* For each coarse texel. */
    exi_ray_plan radii;
    exi_vec3 *earlier, *scratch;
} comparing;

static void list_arrays(const exi_page *page, const exi_pilot *pilot, const exi_regather *again,
                        exi_array *arrays)
{
    const size_t count = (size_t)page->texels->resolution * page->texels->resolution;
    arrays[0] = EXI_ARRAY(again->origin, 3);
    arrays[1] = EXI_ARRAY(again->positions, count);
    arrays[2] = EXI_ARRAY(again->rays, count);
    arrays[3] = EXI_ARRAY(again->gathered.images, exi_image_count(page) * count);
    arrays[4] = EXI_ARRAY(again->gathered.bright, count);
    arrays[5] = EXI_ARRAY(again->gathered.nearness, count);
    arrays[6] = EXI_ARRAY(again->gathered.variance, count);
    arrays[7] = EXI_ARRAY(again->pilot_images, exi_image_count(page) * pilot->count);
    arrays[8] = EXI_ARRAY(again->texel_of, pilot->count);
}

static uint64_t hash_of(const exi_page *page, const exi_pilot *pilot,
                        const exi_gather_record *record)
{
    return EXI_HASH_NUMBERS(record->hash, page->texels->resolution, (double)pilot->count,
                            (double)exi_image_count(page));
}

static bool has_stayed(const comparing *c, size_t texel, size_t coarse_texel)
{
    return c->again->rays[texel] > 0 && exi_distance(exi_add(c->again->positions[texel], c->shift),
                                                     c->page->texels->grid[texel].position) <=
                                            STAYED * c->pilot->views[coarse_texel].z;
}

static bool is_paired(const comparing *c, size_t i)
{
    const exi_coarse_grid *coarse = c->page->coarse;
    return coarse->texels.grid[i].triangle != EXI_NONE &&
           c->again->texel_of[i] == coarse->texel_of[i] && has_stayed(c, coarse->texel_of[i], i);
}

static exi_status blur(const comparing *c, exi_vec3 *values)
{
    return exi_blur(c->page->coarse->texels.resolution, c->pilot->adjacency,
                    (exi_radii){c->radii.across, c->radii.down}, c->page->job, values);
}

static float ratio_of(float now, float before)
{
    return before > 1e-30f ? now / before : 1;
}

static exi_status find_ratios(const comparing *c)
{
    const exi_coarse_grid *coarse = c->page->coarse;
    exi_vec3 *ratio = c->again->change;
    for (size_t i = 0; i < c->pilot->count; i++) {
        if (coarse->texels.grid[i].triangle == EXI_NONE)
            continue;
        c->radii.across[i] =
            exi_max(WIDER * c->plan->across[coarse->texel_of[i]] / 2, LEAST_RADIUS);
        c->radii.down[i] = exi_max(WIDER * c->plan->down[coarse->texel_of[i]] / 2, LEAST_RADIUS);
        if (is_paired(c, i)) {
            ratio[i] = c->pilot->images[i];
            c->earlier[i] = c->again->pilot_images[i];
        } else {
            c->again->doubt[i] = INFINITY;
        }
    }
    exi_status status = blur(c, ratio);
    if (status == EXI_OK)
        status = blur(c, c->earlier);
    for (size_t i = 0; i < c->pilot->count; i++)
        ratio[i] =
            exi_v3(ratio_of(ratio[i].x, c->earlier[i].x), ratio_of(ratio[i].y, c->earlier[i].y),
                   ratio_of(ratio[i].z, c->earlier[i].z));
    return status;
}

/* What the ratio leaves unexplained of one of the pilot's images. */
static exi_vec3 residual(const comparing *c, size_t image, size_t i)
{
    const size_t at = image * c->pilot->count + i;
    return c->again->doubt[i] > 0
               ? exi_v3(0, 0, 0)
               : exi_sub(c->pilot->images[at],
                         exi_mul(c->again->change[i], c->again->pilot_images[at]));
}

static exi_status find_doubts(const comparing *c)
{
    const size_t count = c->pilot->count;
    exi_status status = EXI_OK;
    for (size_t image = 1; status == EXI_OK && image < exi_image_count(c->page); image++) {
        for (size_t i = 0; i < count; i++)
            c->again->change[image * count + i] = residual(c, image, i);
        status = blur(c, c->again->change + image * count);
    }
    for (size_t i = 0; i < count; i++) {
        const float share = exi_sum(residual(c, 0, i)) / exi_max(c->pilot->views[i].y, FLT_MIN);
        c->scratch[i] = exi_v3(exi_min(share * share, 1), 0, 0);
    }
    if (status == EXI_OK)
        status = blur(c, c->scratch);
    const exi_texels *coarse = &c->page->coarse->texels;
    for (size_t i = 0; i < count; i++) {
        if (coarse->grid[i].triangle == EXI_NONE)
            continue;
        /* A texel with few neighbours explains itself, so the change itself is in doubt there. */
        const float left = exi_noise_left(&c->radii, coarse, c->pilot->adjacency, i);
        const float change =
            exi_sum(exi_sub(exi_mul(c->again->change[i], c->earlier[i]), c->earlier[i])) /
            exi_max(c->pilot->views[i].y, FLT_MIN) * left / 2;
        c->again->doubt[i] +=
            INTERLEAVED * INTERLEAVED * left * left * (c->scratch[i].x + change * change);
    }
    return status;
}

static bool needs_no_rays(const comparing *c, const exi_tile *tile, const exi_tile_plan *plan)
{
    const exi_coarse_grid *coarse = c->page->coarse;
    float doubt = 0, rays = 0, live = 0;
    for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++, live++) {
        const size_t i = tile->texel[lane], coarse_texel = exi_coarse_texel_of(coarse, i);
        if (!has_stayed(c, i, coarse_texel))
            return false;
        doubt += c->again->doubt[coarse_texel];
        rays += c->again->rays[i];
    }
    const float allowed =
        ALLOWED * exi_max(plan->noise / powf(plan->rays, EXI_CONVERGENCE), c->settings->tolerance);
    return doubt <= live * allowed * allowed && rays >= live * ENOUGH_RAYS * plan->rays;
}

static bool choose_tiles(void *context, exi_range range)
{
    const comparing *c = context;
    for (size_t t = range.begin; t < range.end; t++)
        if (needs_no_rays(c, &c->page->texels->tiles[t], &c->plan->tiles[t]))
            c->plan->tiles[t].rays = 0;
    return true;
}

static exi_status compare(comparing *c)
{
    const size_t count = c->pilot->count;
    exi_regather *again = c->again;
    exi_job *job = c->page->job;
    c->shift = exi_scene_local(c->page->texels->scene, again->origin);
    again->change = exi_alloc_zero(count, exi_image_count(c->page) * sizeof *again->change);
    again->doubt = exi_alloc_zero(count, sizeof *again->doubt);
    c->radii.across = exi_alloc_zero(count, sizeof *c->radii.across);
    c->radii.down = exi_alloc_zero(count, sizeof *c->radii.down);
    c->earlier = exi_alloc_zero(count, sizeof *c->earlier);
    c->scratch = exi_alloc(count, sizeof *c->scratch);
    exi_status status = again->change && again->doubt && c->radii.across && c->radii.down &&
                                c->earlier && c->scratch
                            ? find_ratios(c)
                            : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = find_doubts(c);
    if (status == EXI_OK)
        status =
            exi_parallel_quiet(job, c->page->texels->tile_count, TILES_A_TASK, choose_tiles, c);
    exi_ray_plan_free(&c->radii);
    free(c->earlier);
    free(c->scratch);
    return status;
}

exi_status exi_regather_begin(const exi_page *page, const exi_gather_settings *settings,
                              const exi_pilot *pilot, exi_gather_record *record, exi_ray_plan *plan,
                              exi_regather *again)
{
    *again = (exi_regather){.record = record};
    if (!record)
        return EXI_OK;
    if (!record->recall) {
        again->pilot_images =
            exi_duplicate(pilot->images, exi_image_count(page) * pilot->count, sizeof(exi_vec3));
        return again->pilot_images ? EXI_OK : exi_fail_memory(page->job->error);
    }
    exi_array arrays[ARRAYS];
    list_arrays(page, pilot, again, arrays);
    bool found;
    const exi_status status =
        exi_job_recall_arrays(page->job, record->store, record->name, hash_of(page, pilot, record),
                              arrays, ARRAYS, &found);
    /* A checkpoint of the rays holds only those that were cast. */
    page->job->hash = EXI_HASH_NUMBERS(page->job->hash, found);
    return found ? compare(&(comparing){page, settings, pilot, plan, .again = again}) : status;
}

static void reuse_texel(const exi_page *page, const exi_pilot *pilot, const exi_regather *again,
                        size_t i, const exi_gathered *gathered)
{
    const exi_gathered *before = &again->gathered;
    const size_t count = (size_t)page->texels->resolution * page->texels->resolution,
                 coarse_texel = exi_coarse_texel_of(page->coarse, i);
    const exi_vec3 ratio = exi_coarse_grid_mean(page->coarse, again->change, i);
    gathered->images[i] = exi_mul(before->images[i], ratio);
    for (size_t image = 1; image < exi_image_count(page); image++)
        gathered->images[image * count + i] =
            exi_add(exi_mul(before->images[image * count + i], ratio),
                    exi_coarse_grid_mean(page->coarse, again->change + image * pilot->count, i));
    gathered->bright[i] = exi_mul(before->bright[i], ratio);
    gathered->nearness[i] = before->nearness[i];
    const float gain = ratio_of(exi_sum(gathered->images[i]), exi_sum(before->images[i])),
                level = pilot->views[coarse_texel].y;
    gathered->variance[i] =
        gain * gain * before->variance[i] + again->doubt[coarse_texel] * level * level;
}

static exi_status keep(const exi_page *page, const exi_pilot *pilot, const exi_ray_plan *plan,
                       exi_regather *again, const exi_gathered *gathered)
{
    const exi_texels *texels = page->texels;
    const size_t count = (size_t)texels->resolution * texels->resolution;
    again->origin = exi_duplicate(texels->scene->origin, 3, sizeof *again->origin);
    again->positions = exi_alloc_zero(count, sizeof *again->positions);
    again->rays = exi_alloc_zero(count, sizeof *again->rays);
    again->texel_of = exi_alloc(pilot->count, sizeof *again->texel_of);
    if (!again->origin || !again->positions || !again->rays || !again->texel_of)
        return exi_fail_memory(page->job->error);
    for (size_t t = 0; t < texels->tile_count; t++)
        for (int lane = 0; lane < EXI_LANES && texels->tiles[t].texel[lane] != EXI_NONE; lane++) {
            const size_t i = texels->tiles[t].texel[lane];
            again->positions[i] = texels->grid[i].position;
            again->rays[i] = plan->tiles[t].rays;
        }
    for (size_t i = 0; i < pilot->count; i++)
        again->texel_of[i] = page->coarse->texels.grid[i].triangle == EXI_NONE
                                 ? EXI_NONE
                                 : page->coarse->texel_of[i];
    exi_regather whole = *again;
    whole.gathered = *gathered;
    exi_array arrays[ARRAYS];
    list_arrays(page, pilot, &whole, arrays);
    exi_job_keep_arrays(page->job, again->record->store, again->record->name,
                        hash_of(page, pilot, again->record), arrays, ARRAYS);
    return EXI_OK;
}

exi_status exi_regather_end(const exi_page *page, const exi_pilot *pilot, const exi_ray_plan *plan,
                            exi_regather *again, const exi_gathered *gathered)
{
    if (again->record && !again->record->recall)
        return keep(page, pilot, plan, again, gathered);
    for (size_t t = 0; again->record && t < page->texels->tile_count; t++) {
        const uint32_t *texel = page->texels->tiles[t].texel;
        for (int lane = 0; plan->tiles[t].rays == 0 && lane < EXI_LANES && texel[lane] != EXI_NONE;
             lane++) {
            reuse_texel(page, pilot, again, texel[lane], gathered);
            again->record->reused++;
        }
    }
    return EXI_OK;
}

void exi_regather_free(exi_regather *again)
{
    void *arrays[] = {again->origin,
                      again->positions,
                      again->pilot_images,
                      again->gathered.images,
                      again->gathered.bright,
                      again->gathered.nearness,
                      again->gathered.variance,
                      again->rays,
                      again->texel_of,
                      again->change,
                      again->doubt};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    *again = (exi_regather){0};
}
