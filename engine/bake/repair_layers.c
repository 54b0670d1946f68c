/* Repairs reach all over the pages, and touch few texels. Where the pages are on disk, those texels
 * are copied out, page by page, into one row that stands in for them. */
#include "engine/bake/repair_layers.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/bake/result.h"
#include "engine/lightmap/repair/seams.h"

enum {
    TAPS = 8
};

typedef struct repairing {
    exi_bake *bake;
    exi_repair_plan *repairs;
    exi_seam_point *points;
    size_t point_count;
    /* If the pages are on disk: the texels in the row, ascending, and a row for each layer. */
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
static bool make_rows(repairing *r)
{
    const size_t mentions = TAPS * r->point_count + 2 * r->repairs->copy_count;
    r->texels = exi_alloc(mentions, sizeof *r->texels);
    r->rows = exi_alloc_zero(r->bake->info.layers, sizeof *r->rows);
    if (!r->texels || !r->rows)
        return false;
    for (size_t i = 0; i < mentions; i++)
        r->texels[i] = *mention(r, i);
    exi_sort_words(r->texels, mentions);
    for (size_t i = 0; i < mentions; i++)
        if (i == 0 || r->texels[i] != r->texels[r->count - 1])
            r->texels[r->count++] = r->texels[i];
    for (size_t i = 0; i < mentions; i++) {
        size_t *texel = mention(r, i), first = 0;
        for (size_t left = r->count; left > 1; left -= left / 2)
            first += r->texels[first + left / 2] <= *texel ? left / 2 : 0;
        *texel = first;
    }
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

static exi_status repair(const repairing *r, exi_job *job)
{
    const exi_bake *bake = r->bake;
    exi_image **groups = (exi_image **)exi_alloc(bake->info.layers, sizeof(exi_image *));
    if (!groups)
        return exi_fail_memory(job->error);
    size_t group_count = 0;
    exi_status status =
        exi_repair_irradiance_at(r->points, r->point_count, job, r->repairs, images_of(r, 0));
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

exi_status exi_repair_layers(exi_repair_plan *repairs, exi_job *job, exi_bake *bake)
{
    repairing r = {bake, .repairs = repairs};
    exi_status status = exi_job_begin(job, "seams");
    if (status == EXI_OK)
        status = exi_find_seams(bake->tracer, &bake->atlas, job, &r.points, &r.point_count);
    if (status == EXI_OK && bake->layers[0].on_disk.data && !make_rows(&r))
        status = exi_fail_memory(job->error);
    if (status == EXI_OK && r.rows)
        copy_rows(&r, false);
    if (status == EXI_OK)
        status = repair(&r, job);
    if (status == EXI_OK && r.rows)
        copy_rows(&r, true);
    for (uint32_t i = 0; r.rows && i < bake->info.layers; i++)
        exi_image_free(&r.rows[i]);
    free(r.rows);
    free(r.texels);
    free(r.points);
    return status;
}
