#include "engine/material/changes.h"

#include "base/memory.h"
#include "engine/material/hash.h"

#include <float.h>

/* Each object without a match searches all the earlier ones. After this many, the scene is taken
 * for another, and only the next in line is tried. */
enum {
    MOST_MISSES = 1024
};

/* The scene's origin moves with its objects, and positions are rounded anew. */
static const float ROUNDING = 4 * FLT_EPSILON;

/* An object keeps its shape, as far as its charts care, while no edge changes by more than this. */
static const float MOST_STRETCH = 0.2f;

/* Whether a sliver has area is left out, because that changes as the origin moves. */
static uint64_t hash_mesh(const exi_scene *scene, const exi_object *o, bool instances)
{
    uint64_t hash =
        EXI_HASH_NUMBERS(0, o->triangle_count, o->vertex_count, o->texel_scale, o->shadows_only,
                         o->shadows, o->level, o->mirrored,
                         scene->materials[o->material].double_sided, instances ? o->shape : 0);
    for (uint32_t t = o->first_triangle; t < o->first_triangle + o->triangle_count; t++) {
        const uint32_t *vertex = scene->triangles[t].vertex, first = o->first_vertex;
        const uint32_t own[] = {vertex[0] - first, vertex[1] - first, vertex[2] - first};
        hash = exi_hash(hash, own, sizeof own);
    }
    return hash;
}

static uint64_t hash_optics(const exi_scene *scene, const exi_object *o, uint64_t material)
{
    for (int set = 0; material && set < 2; set++)
        if (scene->uvs[set])
            material = exi_hash(material, &scene->uvs[set][o->first_vertex],
                                o->vertex_count * sizeof(exi_vec2));
    return material && scene->colors ? exi_hash(material, &scene->colors[o->first_vertex],
                                                o->vertex_count * sizeof(exi_vec3))
                                     : material;
}

bool exi_snapshot_take(const exi_scene *scene, bool instances, exi_snapshot *snapshot)
{
    *snapshot = (exi_snapshot){
        exi_duplicate(scene->origin, 3, sizeof *scene->origin),
        exi_alloc(scene->object_count, sizeof *snapshot->objects),
        exi_duplicate(scene->positions, scene->vertex_count, sizeof *scene->positions),
        scene->object_count,
        scene->vertex_count,
        scene->triangle_count};
    uint64_t *materials = exi_alloc(scene->material_count, sizeof *materials);
    const bool made = materials && snapshot->origin && snapshot->objects && snapshot->positions;
    for (uint32_t i = 0; made && i < scene->material_count; i++)
        materials[i] = exi_hash_material_optics(scene, &scene->materials[i]);
    for (uint32_t i = 0; made && i < scene->object_count; i++) {
        const exi_object *o = &scene->objects[i];
        snapshot->objects[i] = (exi_snapshot_object){hash_mesh(scene, o, instances),
                                                     hash_optics(scene, o, materials[o->material]),
                                                     o->first_triangle,
                                                     o->triangle_count,
                                                     o->first_vertex,
                                                     o->vertex_count};
    }
    free(materials);
    return made;
}

void exi_snapshot_free(exi_snapshot *snapshot)
{
    free(snapshot->origin);
    free(snapshot->objects);
    free(snapshot->positions);
    *snapshot = (exi_snapshot){0};
}

void exi_snapshot_list(const exi_snapshot *snapshot, exi_array *arrays)
{
    arrays[0] = EXI_ARRAY(snapshot->origin, 3);
    arrays[1] = EXI_ARRAY(snapshot->objects, snapshot->object_count);
    arrays[2] = EXI_ARRAY(snapshot->positions, snapshot->vertex_count);
}

void exi_snapshot_complete(const exi_array *arrays, exi_snapshot *snapshot)
{
    snapshot->object_count = (uint32_t)arrays[1].count;
    snapshot->vertex_count = (uint32_t)arrays[2].count;
    snapshot->triangle_count = 0;
    for (uint32_t i = 0; i < snapshot->object_count; i++)
        snapshot->triangle_count += snapshot->objects[i].triangle_count;
}

typedef struct matching {
    const exi_snapshot *before, *now;
    const exi_scene *scene;
    exi_changes *changes;
    bool *taken; /* for each earlier object */
} matching;

typedef bool likeness(const matching *m, const exi_snapshot_object *was,
                      const exi_snapshot_object *is);

static bool is_in_place(const matching *m, const exi_snapshot_object *was,
                        const exi_snapshot_object *is)
{
    for (uint32_t v = 0; v < is->vertex_count; v++) {
        const exi_vec3 a = m->before->positions[was->first_vertex + v],
                       b = m->now->positions[is->first_vertex + v];
        if (exi_distance(exi_add(a, m->changes->shift), b) >
            ROUNDING * (exi_length(a) + exi_length(b)))
            return false;
    }
    return true;
}

static bool has_same_shape(const matching *m, const exi_snapshot_object *was,
                           const exi_snapshot_object *is)
{
    const exi_vec3 *a = m->before->positions + was->first_vertex,
                   *b = m->now->positions + is->first_vertex;
    for (uint32_t t = is->first_triangle; t < is->first_triangle + is->triangle_count; t++) {
        const uint32_t *vertex = m->scene->triangles[t].vertex;
        for (int edge = 0; edge < 3 && m->scene->facets[t].area > 0; edge++) {
            const uint32_t from = vertex[edge] - is->first_vertex,
                           to = vertex[(edge + 1) % 3] - is->first_vertex;
            const float length = exi_distance(a[from], a[to]);
            if (fabsf(exi_distance(b[from], b[to]) - length) > MOST_STRETCH * length)
                return false;
        }
    }
    return true;
}

/* Objects mostly keep their order, so each search starts after the last match. */
static void match(const matching *m, likeness *alike)
{
    const uint32_t count = m->before->object_count;
    uint32_t *source = m->changes->source, next = 0, misses = 0;
    for (uint32_t i = 0; i < m->now->object_count; i++) {
        const exi_snapshot_object *is = &m->now->objects[i];
        const uint32_t tries = misses < MOST_MISSES ? count : 1;
        for (uint32_t k = 0; k < tries && source[i] == EXI_NONE; k++) {
            const uint32_t j = (next + k) % count;
            const exi_snapshot_object *was = &m->before->objects[j];
            if (m->taken[j] || was->mesh != is->mesh || !alike(m, was, is))
                continue;
            m->taken[j] = true;
            source[i] = j;
            m->changes->moved[i] = alike != is_in_place;
            m->changes->same[i] = alike == is_in_place && was->optics == is->optics;
        }
        misses += source[i] == EXI_NONE;
        next = source[i] == EXI_NONE ? next + 1 : source[i] + 1;
    }
}

static void add_box(const exi_snapshot *snapshot, uint32_t object, exi_vec3 shift,
                    exi_changes *changes)
{
    const exi_snapshot_object *o = &snapshot->objects[object];
    if (o->triangle_count == 0)
        return;
    const exi_vec3 *positions = snapshot->positions + o->first_vertex;
    exi_box box = {positions[0], positions[0]};
    for (uint32_t v = 1; v < o->vertex_count; v++)
        box = (exi_box){exi_min3(box.low, positions[v]), exi_max3(box.high, positions[v])};
    /* What the object stands on lies in its box. */
    const float margin = 0.01f * exi_distance(box.low, box.high);
    const exi_vec3 out = exi_v3(margin, margin, margin);
    changes->boxes[changes->box_count++] =
        (exi_box){exi_sub(exi_add(box.low, shift), out), exi_add(exi_add(box.high, shift), out)};
}

bool exi_changes_find(const exi_snapshot *before, const exi_snapshot *now, const exi_scene *scene,
                      exi_changes *changes)
{
    const uint32_t count = now->object_count;
    *changes =
        (exi_changes){before,
                      exi_alloc(count, sizeof *changes->source),
                      exi_alloc_zero(count, sizeof *changes->moved),
                      exi_alloc_zero(count, sizeof *changes->same),
                      exi_alloc((size_t)count + before->object_count, sizeof *changes->boxes),
                      .shift = exi_scene_local(scene, before->origin)};
    const matching m = {before, now, scene, changes,
                        exi_alloc_zero(before->object_count, sizeof *m.taken)};
    const bool made =
        m.taken && changes->source && changes->moved && changes->same && changes->boxes;
    if (made) {
        for (uint32_t i = 0; i < count; i++)
            changes->source[i] = EXI_NONE;
        match(&m, is_in_place);
        match(&m, has_same_shape);
        for (uint32_t i = 0; i < count; i++) {
            if (changes->same[i])
                continue;
            add_box(now, i, exi_v3(0, 0, 0), changes);
            if (changes->moved[i])
                add_box(before, changes->source[i], changes->shift, changes);
        }
        for (uint32_t j = 0; j < before->object_count; j++)
            if (!m.taken[j])
                add_box(before, j, changes->shift, changes);
    }
    free(m.taken);
    return made;
}

void exi_changes_free(exi_changes *changes)
{
    free(changes->source);
    free(changes->moved);
    free(changes->same);
    free(changes->boxes);
    *changes = (exi_changes){0};
}
