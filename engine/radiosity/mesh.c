#include "engine/radiosity/mesh.h"

#include "base/memory.h"
#include "engine/factors/count.h"

#include <string.h>

enum {
    DIRECTIONS = 6,
    CONTACT_GROUPS = 3,
    /* The survey of which backs can be seen shares out these rays, within these bounds a patch. */
    SURVEY_RAYS = 1 << 18,
    LEAST_SURVEY_RAYS = 144,
    MOST_SURVEY_RAYS = 1 << 14,
    SEED_SURVEY = 101
};

/* Rounding lets a rare ray through the edge of a closed surface, so a back needs several. */
static const double least_hits = 2.5;

/* A mesh that comes out below this share of its target is made again, finer. */
static const double least_share = 0.85;

typedef enum role {
    FRONT,
    SEEN_BACK,
    HIDDEN_BACK, /* so far */
    LEFT_OUT
} role;

/* Moves all of each patch i to patch group[i], of `count`. */
static exi_status regroup(exi_patches *patches, const uint32_t *group, uint32_t count, exi_job *job)
{
    uint32_t *first = exi_alloc_zero((size_t)count + 2, sizeof *first);
    double *area = exi_alloc_zero(count, sizeof *area);
    exi_element *elements = exi_alloc(patches->element_count, sizeof *elements);
    if (first && area && elements) {
        /* A counting sort, with the starts shifted so that filling moves them into place. */
        for (uint32_t i = 0; i < patches->count; i++)
            first[group[i] + 2] += patches->first_element[i + 1] - patches->first_element[i];
        for (uint32_t g = 0; g < count; g++)
            first[g + 2] += first[g + 1];
        for (uint32_t i = 0; i < patches->count; i++) {
            area[group[i]] += patches->area[i];
            for (uint32_t e = patches->first_element[i]; e < patches->first_element[i + 1]; e++)
                elements[first[group[i] + 1]++] = patches->elements[e];
        }
        for (exi_patch_node *n = patches->nodes; n < patches->nodes + patches->node_count; n++)
            if (n->link >= EXI_PATCH_LEAF && n->link - EXI_PATCH_LEAF < patches->count)
                n->link = EXI_PATCH_LEAF + group[n->link - EXI_PATCH_LEAF];
        exi_patches_free(&(exi_patches){.first_element = patches->first_element,
                                        .area = patches->area,
                                        .parent = patches->parent,
                                        .elements = patches->elements});
        patches->count = count;
        patches->first_element = first;
        patches->area = area;
        patches->parent = NULL;
        patches->elements = elements;
        return EXI_OK;
    }
    free(first);
    free(area);
    free(elements);
    return exi_fail_memory(job->error);
}

/* Marks the backs that trade rays with a front, or with such a back. `hits` is scratch. */
static void spread(const exi_factors *survey, role *roles, double *hits)
{
    const exi_sparse *f = &survey->f;
    for (bool grew = true; grew;) {
        memset(hits, 0, f->rows * sizeof *hits);
        for (uint32_t i = 0; i < f->rows; i++) {
            for (size_t k = f->start[i]; k < f->start[i + 1]; k++) {
                const uint32_t j = f->column[k];
                if ((roles[i] <= SEEN_BACK) != (roles[j] <= SEEN_BACK))
                    hits[roles[i] <= SEEN_BACK ? j : i] += (double)f->value[k] * survey->rays[i];
            }
        }
        grew = false;
        for (uint32_t i = 0; i < f->rows; i++) {
            if (roles[i] == HIDDEN_BACK && hits[i] > least_hits) {
                roles[i] = SEEN_BACK;
                grew = true;
            }
        }
    }
}

/* Takes the mesh's `rows` as the patches that may be needed, and leaves those that are. */
static exi_status shed_hidden_backs(const exi_tracer *tracer, exi_job *job, exi_system_mesh *mesh)
{
    const uint32_t count = mesh->patches.count;
    const uint32_t rays =
        (uint32_t)fmin(fmax((double)SURVEY_RAYS / count, LEAST_SURVEY_RAYS), MOST_SURVEY_RAYS);
    role *roles = exi_alloc(count, sizeof *roles);
    uint32_t *numbers = exi_alloc(count, sizeof *numbers);
    double *hits = exi_alloc(count, sizeof *hits);
    exi_pieces pieces = {0};
    exi_factors survey = {0};
    exi_status status = roles && numbers && hits
                            ? exi_pieces_cut(exi_tracer_scene(tracer), &mesh->patches, job, &pieces)
                            : exi_fail_memory(job->error);
    for (uint32_t i = 0; status == EXI_OK && i < count; i++) {
        roles[i] = i < mesh->fronts ? FRONT : i < mesh->rows ? HIDDEN_BACK : LEFT_OUT;
        numbers[i] = i < mesh->rows && mesh->rows > mesh->fronts ? rays : 0;
    }
    if (status == EXI_OK)
        status = exi_factors_by_counting(tracer, &pieces, numbers,
                                         exi_subseed(job->seed, SEED_SURVEY), job, &survey);
    if (status == EXI_OK) {
        spread(&survey, roles, hits);
        mesh->rows = 0;
        for (uint32_t i = 0; i < count; i++)
            mesh->rows += roles[i] <= SEEN_BACK;
        for (uint32_t i = 0, next = 0; i < count; i++)
            numbers[i] = roles[i] <= SEEN_BACK ? next++ : mesh->rows;
        status = regroup(&mesh->patches, numbers, mesh->rows + 1, job);
    }
    exi_factors_free(&survey);
    exi_pieces_free(&pieces);
    free(roles);
    free(numbers);
    free(hits);
    return status;
}

static exi_status all_faces(const exi_scene *scene, exi_job *job, exi_system_mesh *mesh)
{
    const exi_status status = exi_patches_from_casting_faces(scene, job, &mesh->patches);
    mesh->fronts = mesh->patches.count / 2;
    mesh->rows = mesh->patches.count;
    mesh->by_object = true;
    return status;
}

exi_status exi_system_mesh_of_faces(const exi_tracer *tracer, exi_job *job, exi_system_mesh *mesh)
{
    const exi_status status = all_faces(exi_tracer_scene(tracer), job, mesh);
    return status == EXI_OK ? shed_hidden_backs(tracer, job, mesh) : status;
}

exi_status exi_system_mesh_split(const exi_tracer *tracer, const exi_system_mesh *coarse,
                                 uint32_t *parts, bool final, exi_job *job, exi_system_mesh *mesh)
{
    *mesh = (exi_system_mesh){.by_object = coarse->by_object};
    for (uint32_t i = coarse->rows; i < coarse->patches.count; i++)
        parts[i] = 1;
    const exi_status status = exi_patches_refine(tracer, &coarse->patches, parts,
                                                 final ? CONTACT_GROUPS : 1, job, &mesh->patches);
    for (uint32_t i = 0; i < mesh->patches.count; i++) {
        mesh->fronts += mesh->patches.parent[i] < coarse->fronts;
        mesh->rows += mesh->patches.parent[i] < coarse->rows;
    }
    return status == EXI_OK && final ? shed_hidden_backs(tracer, job, mesh) : status;
}

/* Gives one number to the faces that look the same way and belong to one object, or else merely
 * agree on whether they emit. Returns how many there are. `seen` is scratch. */
static uint32_t number_seeds(const exi_scene *scene, exi_system_mesh *mesh, uint32_t *seen,
                             uint32_t *group, uint32_t *fronts)
{
    const exi_patches *faces = &mesh->patches;
    uint32_t count = 0;
    for (uint32_t i = 0; i < faces->count; i++) {
        if (i == 0 || i == mesh->fronts) {
            memset(seen, 0xff, ((size_t)scene->object_count + 2) * DIRECTIONS * sizeof *seen);
            *fronts = count;
        }
        group[i] = 0;
        if (faces->first_element[i] == faces->first_element[i + 1])
            continue;
        const uint32_t side = faces->elements[faces->first_element[i]].side;
        const size_t kind =
            mesh->by_object ? scene->triangles[side / 2].object
                            : exi_sum(exi_load3(exi_scene_material(scene, side / 2)->emission)) > 0;
        uint32_t *number =
            &seen[kind * DIRECTIONS + exi_nearest_direction(exi_side_normal(scene, side))];
        if (*number == EXI_NONE)
            *number = count++;
        group[i] = *number;
    }
    return count;
}

/* The coarsest mesh: clusters of whole faces, however many those are. */
static exi_status make_seeds(const exi_tracer *tracer, uint32_t target, exi_job *job,
                             exi_system_mesh *mesh)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_status status = all_faces(scene, job, mesh);
    if (status != EXI_OK)
        return status;
    uint32_t *seen = exi_alloc((size_t)scene->object_count + 2, DIRECTIONS * sizeof *seen);
    uint32_t *group = exi_alloc(mesh->patches.count, sizeof *group), fronts = 0;
    status = seen && group ? EXI_OK : exi_fail_memory(job->error);
    if (status == EXI_OK) {
        mesh->rows = number_seeds(scene, mesh, seen, group, &fronts);
        mesh->by_object = fronts <= target / 2;
        if (!mesh->by_object)
            mesh->rows = number_seeds(scene, mesh, seen, group, &fronts);
        mesh->fronts = fronts;
        status = regroup(&mesh->patches, group, mesh->rows, job);
    }
    free(seen);
    free(group);
    return status == EXI_OK ? shed_hidden_backs(tracer, job, mesh) : status;
}

static exi_status split_by_area(const exi_tracer *tracer, const exi_system_mesh *seeds,
                                double target, exi_job *job, exi_system_mesh *mesh)
{
    uint32_t *parts = exi_alloc(seeds->patches.count, sizeof *parts);
    if (!parts)
        return exi_fail_memory(job->error);
    double area = 0;
    for (uint32_t i = 0; i < seeds->rows; i++)
        area += seeds->patches.area[i];
    for (uint32_t i = 0; i < seeds->rows; i++)
        parts[i] = (uint32_t)fmax(round(target * seeds->patches.area[i] / area), 1);
    const exi_status status = exi_system_mesh_split(tracer, seeds, parts, true, job, mesh);
    free(parts);
    return status;
}

exi_status exi_system_mesh_uniform(const exi_tracer *tracer, uint32_t target, uint32_t budget,
                                   exi_job *job, exi_system_mesh *mesh)
{
    exi_system_mesh seeds;
    *mesh = (exi_system_mesh){0};
    exi_status status = make_seeds(tracer, budget, job, &seeds);
    if (status == EXI_OK)
        status = split_by_area(tracer, &seeds, target, job, mesh);
    /* A seed that is seen at all counts in full, so much of the target can go to hidden backs. */
    if (status == EXI_OK && mesh->rows < least_share * target) {
        const double more = fmin((double)target / mesh->rows, 2);
        exi_patches_free(&mesh->patches);
        status = split_by_area(tracer, &seeds, more * target, job, mesh);
    }
    exi_patches_free(&seeds.patches);
    return status;
}
