/* The meshes that need no splitting, and finding patches. */
#include "engine/patch/patches.h"

#include "base/memory.h"

#include <string.h>

enum {
    DIRECTIONS = 6,
    UNIFORM_GROUPS = 5
};

void exi_patches_free(exi_patches *patches)
{
    free(patches->first_element);
    free(patches->area);
    free(patches->parent);
    free(patches->elements);
    free(patches->corners);
    free(patches->nodes);
    *patches = (exi_patches){0};
}

static float area_of(const exi_scene *scene, uint32_t side, bool casting_only)
{
    return casting_only && !exi_scene_casts(scene, side / 2) ? 0 : scene->facets[side / 2].area;
}

exi_status exi_patches_from_sides(const exi_scene *scene, const uint32_t *patch_of, uint32_t count,
                                  bool casting_only, exi_job *job, exi_patches *patches)
{
    const uint32_t sides = 2 * scene->triangle_count;
    const exi_vec2 whole[3] = {{0, 0}, {1, 0}, {0, 1}};
    *patches = (exi_patches){.count = count,
                             .first_element = exi_alloc_zero((size_t)count + 2, sizeof(uint32_t)),
                             .area = exi_alloc_zero(count, sizeof(double)),
                             .elements = exi_alloc(sides, sizeof(exi_element)),
                             .corners = exi_duplicate(whole, 3, sizeof *whole),
                             .nodes = exi_alloc(sides, sizeof(exi_patch_node)),
                             .corner_count = 3,
                             .node_count = sides};
    if (!patches->first_element || !patches->area || !patches->elements || !patches->corners ||
        !patches->nodes) {
        exi_patches_free(patches);
        return exi_fail_memory(job->error);
    }
    /* A counting sort, with the starts shifted so that filling moves them into place. */
    for (uint32_t side = 0; side < sides; side++)
        patches->first_element[patch_of[side] + 2] += area_of(scene, side, casting_only) > 0;
    for (uint32_t patch = 0; patch < count; patch++)
        patches->first_element[patch + 2] += patches->first_element[patch + 1];
    for (uint32_t side = 0; side < sides; side++) {
        const uint32_t patch = patch_of[side];
        const float area = area_of(scene, side, casting_only);
        patches->nodes[side] = (exi_patch_node){.link = EXI_PATCH_LEAF + (area > 0 ? patch : 0)};
        if (area == 0)
            continue;
        patches->elements[patches->first_element[patch + 1]++] =
            (exi_element){.side = side, .node = side, .corner_count = 3, .area = area};
        patches->area[patch] += area;
        patches->element_count++;
    }
    return EXI_OK;
}

/* Sides share a seed if they face the same way and the same rays meet them. */
static uint32_t seed_of(const exi_scene *scene, uint32_t side)
{
    const uint32_t kind =
        exi_scene_casts(scene, side / 2) ? 0 : 1 + exi_scene_level(scene, side / 2);
    return DIRECTIONS * kind + exi_nearest_direction(exi_side_normal(scene, side));
}

exi_status exi_patches_uniform(const exi_tracer *tracer, uint32_t target, exi_job *job,
                               exi_patches *patches)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    *patches = (exi_patches){0};
    const uint32_t sides = 2 * scene->triangle_count;
    const uint32_t count = DIRECTIONS * (scene->all_cast ? 1 : 2 + scene->level_count);
    uint32_t *seed_of_side = exi_alloc((size_t)sides + count, sizeof *seed_of_side);
    if (!seed_of_side)
        return exi_fail_memory(job->error);
    for (uint32_t side = 0; side < sides; side++)
        seed_of_side[side] = seed_of(scene, side);
    exi_patches seeds;
    exi_status status = exi_patches_from_sides(scene, seed_of_side, count, false, job, &seeds);
    uint32_t *parts = seed_of_side + sides;
    for (uint32_t i = 0; status == EXI_OK && i < count; i++)
        parts[i] = (uint32_t)lround(target * seeds.area[i] / (2 * scene->area));
    if (status == EXI_OK)
        status = exi_patches_refine(tracer, &seeds, parts, UNIFORM_GROUPS, job, patches);
    free(seed_of_side);
    exi_patches_free(&seeds);
    free(patches->parent);
    patches->parent = NULL;
    return status;
}

static int compare_numbers(const void *a, const void *b)
{
    uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

static exi_status from_faces(const exi_scene *scene, bool casting_only, exi_job *job,
                             exi_patches *patches)
{
    *patches = (exi_patches){0};
    uint32_t *faces = exi_duplicate(scene->faces, scene->triangle_count, sizeof *faces);
    uint32_t *patch_of = exi_alloc(2 * (size_t)scene->triangle_count, sizeof *patch_of);
    exi_status status;
    if (faces && patch_of) {
        qsort(faces, scene->triangle_count, sizeof *faces, compare_numbers);
        uint32_t count = 0;
        for (uint32_t t = 0; t < scene->triangle_count; t++)
            if (count == 0 || faces[t] != faces[count - 1])
                faces[count++] = faces[t];
        for (uint32_t t = 0; t < scene->triangle_count; t++) {
            const uint32_t *face =
                bsearch(&scene->faces[t], faces, count, sizeof *faces, compare_numbers);
            patch_of[exi_side(t, false)] = (uint32_t)(face - faces);
            patch_of[exi_side(t, true)] = (uint32_t)(face - faces) + count;
        }
        status = exi_patches_from_sides(scene, patch_of, 2 * count, casting_only, job, patches);
    } else {
        status = exi_fail_memory(job->error);
    }
    free(faces);
    free(patch_of);
    return status;
}

exi_status exi_patches_from_faces(const exi_scene *scene, exi_job *job, exi_patches *patches)
{
    return from_faces(scene, false, job, patches);
}

exi_status exi_patches_from_casting_faces(const exi_scene *scene, exi_job *job,
                                          exi_patches *patches)
{
    return from_faces(scene, true, job, patches);
}

/* A node fills one of these, and so does a field of four nodes. */
typedef float floats4 __attribute__((vector_size(16)));
typedef int32_t ints4 __attribute__((vector_size(16)));

EXI_INLINE floats4 load4(const void *from)
{
    floats4 loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

/* Takes four lanes one level down, unless they are at leaves. Returns the links that they read. */
EXI_INLINE ints4 descend(const exi_patch_node *nodes, const float *u, const float *v, ints4 *at)
{
    const floats4 a = load4(&nodes[(*at)[0]]), b = load4(&nodes[(*at)[1]]);
    const floats4 c = load4(&nodes[(*at)[2]]), d = load4(&nodes[(*at)[3]]);
    const floats4 lines_ab = __builtin_shufflevector(a, b, 0, 4, 1, 5);
    const floats4 lines_cd = __builtin_shufflevector(c, d, 0, 4, 1, 5);
    const floats4 rest_ab = __builtin_shufflevector(a, b, 2, 6, 3, 7);
    const floats4 rest_cd = __builtin_shufflevector(c, d, 2, 6, 3, 7);
    const floats4 height = __builtin_shufflevector(lines_ab, lines_cd, 0, 1, 4, 5) * load4(u) +
                           __builtin_shufflevector(lines_ab, lines_cd, 2, 3, 6, 7) * load4(v);
    const ints4 beyond = height > __builtin_shufflevector(rest_ab, rest_cd, 0, 1, 4, 5);
    const ints4 link = (ints4)__builtin_shufflevector(rest_ab, rest_cd, 2, 3, 6, 7);
    const ints4 is_leaf = link < 0;
    *at = (*at & is_leaf) | ((link - (beyond & ~is_leaf)) & ~is_leaf);
    return link;
}

/* The lanes of all the packets descend together, so that their loads overlap and no branch depends
 * on one of them. */
EXI_WIDE static void find_patches(const exi_patches *patches, const exi_packet_hits *hits,
                                  size_t count, uint32_t found[][EXI_LANES])
{
    enum {
        GROUPS = EXI_LANES / 4
    };
    ints4 at[EXI_BATCH][GROUPS], missed[EXI_BATCH][GROUPS], links[EXI_BATCH][GROUPS];
    size_t busy[EXI_BATCH];
    for (size_t p = 0; p < count; p++) {
        busy[p] = p;
        memcpy(at[p], hits[p].side, sizeof at[p]);
        for (size_t g = 0; g < GROUPS; g++) {
            missed[p][g] = at[p][g] == (int32_t)EXI_NONE;
            at[p][g] &= ~missed[p][g];
        }
    }
    for (size_t left = count, kept = 0; left > 0; left = kept, kept = 0) {
        for (size_t k = 0; k < left; k++) {
            const size_t p = busy[kept] = busy[k];
            ints4 leaves = ~(ints4){0};
#pragma GCC unroll 4
            for (size_t g = 0; g < GROUPS; g++) {
                links[p][g] =
                    descend(patches->nodes, &hits[p].u[4 * g], &hits[p].v[4 * g], &at[p][g]);
                leaves &= links[p][g] | missed[p][g];
            }
            kept += (leaves[0] & leaves[1] & leaves[2] & leaves[3]) >= 0;
        }
    }
    for (size_t p = 0; p < count; p++) {
        for (size_t g = 0; g < GROUPS; g++)
            links[p][g] = (links[p][g] & INT32_MAX & ~missed[p][g]) |
                          ((int32_t)patches->count & missed[p][g]);
        memcpy(found[p], links[p], sizeof links[p]);
    }
}

void exi_patches_at_hits(const exi_patches *patches, const exi_packet_hits *hits, size_t count,
                         uint32_t found[][EXI_LANES])
{
    find_patches(patches, hits, count, found);
}
