/* Repairs reach all over the pages, and touch few texels. With several pages, which may be on disk,
 * those texels are copied out into one row that stands in for them. The seams are then stitched in
 * batches, since the factors of all at once would outweigh a page. All the seams between two pages
 * are in one batch, so batches meet only at a few corners. */
#include "engine/bake/repair_layers.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/bake/result.h"
#include "engine/lightmap/repair/seams.h"

enum {
    TAPS = 8,
    POINTS_A_BATCH = 1 << 15
};

typedef struct repairing {
    exi_bake *bake;
    exi_repair_plan *repairs;
    exi_seam_point *points;
    size_t point_count;
    /* With several pages: the texels in the row, ascending, and a row for each layer. */
    uint64_t *texels;
    size_t count;
    exi_image *rows;
} repairing;

static exi_repair_mode mode_for(exi_layer_kind kind)
{
    if (kind == EXI_LAYER_AMBIENT || kind == EXI_LAYER_CAUSTICS || kind == EXI_LAYER_GROUP)
        return EXI_REPAIR_LIGHT;
    return kind == EXI_LAYER_DIRECTION ? EXI_REPAIR_SIGNED : EXI_REPAIR_LEAKS_ONLY;
}

/* Counts through the places where the plan names a texel. */
static size_t *mention(const repairing *r, size_t i)
{
    if (i < TAPS * r->point_count)
        return &r->points[i / TAPS].texel[i % TAPS];
    exi_texel_copy *copy = &r->repairs->copies[(i - TAPS * r->point_count) / 2];
    return i % 2 ? &copy->to : &copy->from;
}

/* Lists the texels, and makes the plan name their places in the row instead. */
static bool list_texels(repairing *r)
{
    const exi_atlas *atlas = &r->bake->atlas;
    const size_t mentions = TAPS * r->point_count + 2 * r->repairs->copy_count,
                 words = (size_t)atlas->resolution * atlas->resolution * atlas->page_count / 64 + 1;
    /* A bit for each texel, and for each word of those, how many are set before it. */
    uint64_t *bits = exi_alloc_zero(words, 2 * sizeof *bits);
    if (!bits)
        return false;
    uint64_t *before = bits + words;
    for (size_t i = 0; i < mentions; i++)
        bits[*mention(r, i) / 64] |= UINT64_C(1) << *mention(r, i) % 64;
    for (size_t word = 0; word < words; word++) {
        before[word] = r->count;
        r->count += (size_t)__builtin_popcountll(bits[word]);
    }
    r->texels = exi_alloc_zero(r->count, sizeof *r->texels);
    for (size_t i = 0; r->texels && i < mentions; i++) {
        const size_t texel = *mention(r, i);
        const uint64_t lower = bits[texel / 64] & ((UINT64_C(1) << texel % 64) - 1);
        *mention(r, i) = before[texel / 64] + (size_t)__builtin_popcountll(lower);
        r->texels[*mention(r, i)] = texel;
    }
    free(bits);
    return r->texels != NULL;
}

static bool make_rows(repairing *r)
{
    r->rows = exi_alloc_zero(r->bake->info.layers, sizeof *r->rows);
    if (!r->rows || !list_texels(r))
        return false;
    for (uint32_t i = 0; i < r->bake->info.layers; i++)
        if (!exi_image_create(&r->rows[i], (uint32_t)r->count, 1, EXI_IMAGE_RGB32F))
            return false;
    return true;
}

static void copy_rows(const repairing *r, bool back)
{
    const exi_bake *bake = r->bake;
    const size_t page_size = (size_t)bake->atlas.resolution * bake->atlas.resolution;
    for (uint32_t layer = 0; layer < bake->info.layers; layer++) {
        exi_vec3 *row = r->rows[layer].pixels;
        for (size_t i = 0; i < r->count; i++) {
            const size_t page = r->texels[i] / page_size;
            exi_vec3 *texel =
                (exi_vec3 *)bake->layers[layer].pages[page].pixels + r->texels[i] % page_size;
            *(back ? texel : &row[i]) = back ? row[i] : *texel;
            if (i + 1 == r->count || r->texels[i + 1] / page_size != page)
                exi_bake_rest(bake);
        }
    }
}

static exi_image *images_of(const repairing *r, uint32_t layer)
{
    return r->rows ? &r->rows[layer] : r->bake->layers[layer].pages;
}

static exi_status repair(const repairing *r, exi_seam_point *points, size_t count, exi_job *job)
{
    const exi_bake *bake = r->bake;
    exi_image **groups = (exi_image **)exi_alloc(bake->info.layers, sizeof(exi_image *));
    if (!groups)
        return exi_fail_memory(job->error);
    size_t group_count = 0;
    exi_status status = exi_repair_irradiance_at(points, count, job, r->repairs, images_of(r, 0));
    for (uint32_t i = 1; status == EXI_OK && i < bake->info.layers; i++) {
        const exi_layer_kind kind = bake->layers[i].kind;
        status = exi_repair_layer(r->repairs, mode_for(kind), job, images_of(r, i));
        if (kind == EXI_LAYER_GROUP)
            groups[group_count++] = images_of(r, i);
    }
    if (status == EXI_OK)
        exi_repair_balance(r->repairs, images_of(r, 0), groups, group_count);
    free((void *)groups);
    return status;
}

/* For each point, its pair of pages in the high half, and its number in the low; ascending. NULL if
 * memory ran out. */
static uint64_t *sort_by_pages(const repairing *r)
{
    const exi_atlas *atlas = &r->bake->atlas;
    const size_t page_size = (size_t)atlas->resolution * atlas->resolution;
    uint64_t *order = exi_alloc(r->point_count, sizeof *order);
    for (size_t i = 0; order && i < r->point_count; i++) {
        const uint64_t a = r->texels[r->points[i].texel[0]] / page_size,
                       b = r->texels[r->points[i].texel[TAPS / 2]] / page_size;
        order[i] = (a < b ? a * atlas->page_count + b : b * atlas->page_count + a) << 32 | i;
    }
    if (order)
        exi_sort_words(order, r->point_count);
    return order;
}

/* The first batch, which may be empty, makes the plan's copies too. */
static exi_status repair_in_batches(const repairing *r, exi_job *job)
{
    uint64_t *order = sort_by_pages(r);
    if (!order)
        return exi_fail_memory(job->error);
    exi_status status;
    size_t first = 0;
    do {
        size_t end = first;
        while (end < r->point_count &&
               (end - first < POINTS_A_BATCH || order[end] >> 32 == order[end - 1] >> 32))
            end++;
        exi_seam_point *batch = exi_alloc(end - first, sizeof *batch);
        for (size_t i = first; batch && i < end; i++)
            batch[i - first] = r->points[(uint32_t)order[i]];
        status = batch ? repair(r, batch, end - first, job) : exi_fail_memory(job->error);
        free(batch);
        exi_repair_plan_free(r->repairs);
        first = end;
    } while (status == EXI_OK && first < r->point_count);
    free(order);
    return status;
}

exi_status exi_repair_layers(exi_repair_plan *repairs, exi_job *job, exi_bake *bake)
{
    repairing r = {bake, .repairs = repairs};
    exi_status status = exi_job_begin(job, "seams");
    if (status == EXI_OK)
        status = exi_find_seams(bake->tracer, &bake->atlas, job, &r.points, &r.point_count);
    if (status == EXI_OK && bake->atlas.page_count > 1 && !make_rows(&r))
        status = exi_fail_memory(job->error);
    if (status == EXI_OK && r.rows)
        copy_rows(&r, false);
    if (status == EXI_OK)
        status = r.rows ? repair_in_batches(&r, job) : repair(&r, r.points, r.point_count, job);
    if (status == EXI_OK && r.rows)
        copy_rows(&r, true);
    for (uint32_t i = 0; r.rows && i < bake->info.layers; i++)
        exi_image_free(&r.rows[i]);
    free(r.rows);
    free(r.texels);
    free(r.points);
    return status;
}
