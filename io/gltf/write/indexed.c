#include "io/gltf/write/indexed.h"

#include "base/memory.h"
#include "base/sort.h"
#include "io/support/weld.h"

enum {
    STEPS = 4 /* of welding; each tells vertices apart by two more words */
};

static exi_scale_offset map_of(const exi_mesh_form *form)
{
    return form->instance ? *form->instance : (exi_scale_offset){{1, 1}, {0, 0}};
}

static exi_output_vertex vertex_at(const exi_atlas *atlas, const exi_mesh_form *form,
                                   const uint64_t *faces, uint32_t index)
{
    const uint32_t face = (uint32_t)faces[index / 3];
    const uint32_t corner = form->swapped != form->reversed ? (3 - index % 3) % 3 : index % 3;
    const exi_face *item = &atlas->faces.items[face];
    const exi_vec2 at = item->corner[corner];
    const exi_scale_offset map = map_of(form);
    const exi_vec2 uv = {(atlas->uvs[face][corner].x - map.offset.x) / map.scale.x,
                         (atlas->uvs[face][corner].y - map.offset.y) / map.scale.y};
    const uint32_t triangle = item->side / 2 - form->object->first_triangle;
    const uint32_t *sources = &form->corners[3 * (size_t)triangle];
    return (exi_output_vertex){
        triangle,
        {sources[0], sources[1], sources[2]},
        {exi_max(1 - at.x - at.y, 0), form->swapped ? at.y : at.x, form->swapped ? at.x : at.y},
        {uv.x, uv.y},
        form->object->shadows_only ? EXI_NONE : atlas->page[face],
        item->side % 2};
}

/* The first step's key is the vertices that have weight, and each later one starts with the number
 * that the step before gave. */
static exi_weld_key key_of(const exi_output_vertex *v, int step, uint32_t number)
{
    if (step == 2)
        return (exi_weld_key){{number, v->page, v->back}};
    if (step == 3)
        return (exi_weld_key){{number, exi_float_key(v->uv[0]), exi_float_key(v->uv[1])}};
    uint64_t parts[3];
    for (int i = 0; i < 3; i++) {
        parts[i] = v->weights[i] > 0 ? exi_sort_word(v->sources[i], exi_float_key(v->weights[i]))
                                     : UINT64_MAX;
        for (int k = i; k > 0 && parts[k] < parts[k - 1]; k--) {
            const uint64_t larger = parts[k - 1];
            parts[k - 1] = parts[k];
            parts[k] = larger;
        }
    }
    if (step == 1)
        return (exi_weld_key){{number, (uint32_t)parts[0], (uint32_t)parts[1]}};
    return (exi_weld_key){
        {(uint32_t)(parts[0] >> 32), (uint32_t)(parts[1] >> 32), (uint32_t)(parts[2] >> 32)}};
}

bool exi_index_faces(const exi_atlas *atlas, const exi_mesh_form *form, const uint64_t *faces,
                     uint32_t count, exi_output_mesh *mesh)
{
    uint32_t *indices = exi_alloc_zero(count, 3 * sizeof *indices);
    exi_weld_key *keys = exi_alloc(count, 3 * sizeof *keys);
    const exi_scale_offset map = map_of(form);
    *mesh =
        (exi_output_mesh){.triangle_count = count,
                          .indices = indices,
                          .scale_offset = {map.scale.x, map.scale.y, map.offset.x, map.offset.y}};
    bool ok = indices && keys;
    for (int step = 0; ok && step < STEPS; step++) {
        for (uint32_t i = 0; i < 3 * count; i++) {
            const exi_output_vertex vertex = vertex_at(atlas, form, faces, i);
            keys[i] = key_of(&vertex, step, indices[i]);
        }
        ok = exi_weld(keys, 3 * count, indices, &mesh->vertex_count);
    }
    free(keys);
    exi_output_vertex *vertices = ok ? exi_alloc(mesh->vertex_count, sizeof *vertices) : NULL;
    for (uint32_t i = 0, next = 0; vertices && i < 3 * count; i++)
        if (indices[i] == next)
            vertices[next++] = vertex_at(atlas, form, faces, i);
    mesh->vertices = vertices;
    return vertices != NULL;
}

void exi_indexed_free(exi_output_mesh *mesh)
{
    free((void *)mesh->vertices);
    free((void *)mesh->indices);
    *mesh = (exi_output_mesh){0};
}
