#include "engine/laboratory/exchange.h"

#include "base/memory.h"
#include "engine/factors/count.h"

#include <string.h>

enum {
    MOST_NAMES = 1024, /* the table grows with the square of this */
    SEED_EXCHANGE = 106
};

/* Normals that agree this well are those of one plane. */
static const float FLAT_COSINE = 0.9999f;

const char *exi_object_label(const exi_scene *scene, uint32_t object, bool by_material)
{
    const char *own = scene->objects[object].name;
    const char *material = scene->materials[scene->objects[object].material].name;
    return !by_material && own && *own ? own : material ? material : "";
}

/* Numbers the scene's objects by label. Returns how many labels there are, or 0 if too many. */
static uint32_t number_objects(const exi_scene *scene, const exi_exchange *x, uint32_t *numbers)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const char *name = exi_object_label(scene, i, x->by_material);
        for (numbers[i] = 0; numbers[i] < count && strcmp(x->names[numbers[i]], name) != 0;)
            numbers[i]++;
        if (numbers[i] == MOST_NAMES)
            return 0;
        if (numbers[i] == count)
            x->names[count++] = name;
    }
    return count;
}

static bool is_flat(const exi_pieces *pieces, uint32_t patch)
{
    const exi_patch_triangle *first = &pieces->pieces[pieces->first[patch]];
    bool flat = true;
    for (uint32_t k = pieces->first[patch]; k < pieces->first[patch + 1]; k++)
        flat &= exi_dot(exi_side_normal(pieces->scene, first->side),
                        exi_side_normal(pieces->scene, pieces->pieces[k].side)) > FLAT_COSINE;
    return flat;
}

/* Each of the first `fronts` patches lies in one object. A flat one's factor to itself is only what
 * balancing left over, and no view. */
static exi_status sum_rows(const exi_pieces *pieces, const exi_sparse *f, uint32_t fronts,
                           const uint32_t *numbers, exi_job *job, exi_exchange *x)
{
    double areas[MOST_NAMES] = {0};
    uint32_t *owners = exi_alloc_zero(fronts, sizeof *owners);
    if (!owners)
        return exi_fail_memory(job->error);
    for (uint32_t i = 0; i < fronts; i++) {
        if (!(pieces->area[i] > 0))
            continue;
        const uint32_t triangle = pieces->pieces[pieces->first[i]].side / 2;
        owners[i] = numbers[pieces->scene->triangles[triangle].object];
        areas[owners[i]] += pieces->area[i];
    }
    for (uint32_t i = 0; i < fronts; i++) {
        double *row = &x->factors[(size_t)owners[i] * x->count];
        for (size_t k = f->start[i]; k < f->start[i + 1] && f->column[k] < fronts; k++)
            if (f->column[k] != i || !is_flat(pieces, i))
                row[owners[f->column[k]]] += pieces->area[i] / areas[owners[i]] * f->value[k];
    }
    free(owners);
    return EXI_OK;
}

/* Makes one patch of each label's fronts, and one of all the backs, and counts rays between them.
 */
static exi_status cast(const exi_tracer *tracer, const uint32_t *numbers, double rays, exi_job *job,
                       exi_exchange *x)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    uint32_t counts[MOST_NAMES + 1] = {0};
    for (uint32_t i = 0; i < x->count; i++)
        counts[i] = (uint32_t)(rays / x->count);
    uint32_t *patch_of = exi_alloc(scene->triangle_count, 2 * sizeof *patch_of);
    if (!patch_of)
        return exi_fail_memory(job->error);
    for (uint32_t side = 0; side < 2 * scene->triangle_count; side++)
        patch_of[side] = side % 2 ? x->count : numbers[scene->triangles[side / 2].object];
    exi_patches patches;
    exi_pieces pieces = {0};
    exi_factors factors = {0};
    exi_status status = exi_patches_from_sides(scene, patch_of, x->count + 1, true, job, &patches);
    if (status == EXI_OK)
        status = exi_pieces_cut(scene, &patches, job, &pieces);
    if (status == EXI_OK)
        status = exi_factors_by_counting(tracer, &pieces, counts,
                                         exi_subseed(job->seed, SEED_EXCHANGE), job, &factors);
    if (status == EXI_OK)
        status = sum_rows(&pieces, &factors.f, x->count, numbers, job, x);
    exi_factors_free(&factors);
    exi_pieces_free(&pieces);
    exi_patches_free(&patches);
    free(patch_of);
    return status;
}

exi_status exi_exchange_find(const exi_tracer *tracer, const exi_equations *q, bool by_material,
                             double rays, exi_job *job, exi_exchange *x)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    *x = (exi_exchange){0, by_material, exi_alloc(MOST_NAMES, sizeof *x->names), NULL};
    uint32_t *numbers = exi_alloc(scene->object_count, sizeof *numbers);
    if (numbers && x->names) {
        x->count = number_objects(scene, x, numbers);
        x->by_material |= x->count == 0;
        if (x->by_material != by_material)
            x->count = number_objects(scene, x, numbers);
        x->factors = exi_alloc_zero((size_t)x->count * x->count, sizeof(double));
    }
    const bool ready = numbers && x->factors;
    exi_status status = ready ? EXI_OK : exi_fail_memory(job->error);
    if (ready && x->count > 0)
        status = q->mesh.by_object
                     ? sum_rows(&q->pieces, &q->factors.f, q->mesh.fronts, numbers, job, x)
                     : cast(tracer, numbers, rays, job, x);
    free(numbers);
    return status;
}

void exi_exchange_free(exi_exchange *exchange)
{
    free((void *)exchange->names);
    free(exchange->factors);
}
