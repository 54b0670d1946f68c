/* The meshes of scene.glb: one for each node, with a primitive for each look that one of the
 * source's has, and its vertices split wherever their lightmap coordinates part. */
#include "io/gltf/write/baked.h"

#include "base/memory.h"
#include "base/sort.h"
#include "io/gltf/write/baked_instances.h"
#include "io/gltf/write/baked_sides.h"
#include "io/gltf/write/baked_vertices.h"
#include "io/gltf/write/compose.h"

#include <stdio.h>

/* Moves the "material" of a primitive, or of one of its variants, to the look. */
static void set_material(exi_baked *baked, json_t *user, uint32_t look)
{
    uint32_t material = exi_json_index(json_object_get(user, "material"), baked->material_count);
    exi_builder_set_index(&baked->builder, user, "material",
                          exi_baked_material(baked, material, look));
}

static void add_piece(exi_baked *baked, exi_item primitive, const exi_baked_piece *piece,
                      uint32_t look, json_t *mesh)
{
    exi_builder *builder = &baked->builder;
    json_t *copy = json_deep_copy(primitive.json);
    const uint32_t material = exi_item_link(primitive, "material", "materials").index;
    exi_baked_set_vertices(
        baked, primitive, copy,
        baked->lightmap_sets[material == EXI_NONE ? baked->material_count : material], piece);
    exi_builder_indices(builder, copy, piece->mesh.indices, 3 * piece->mesh.triangle_count,
                        piece->mesh.vertex_count);
    json_object_del(copy, "mode");
    /* A compressed twin would hold the old vertices. */
    json_object_del(json_object_get(copy, "extensions"), "KHR_draco_mesh_compression");
    set_material(baked, copy, look);
    const json_t *variants =
        exi_json_find(copy, "extensions", "KHR_materials_variants", "mappings", NULL);
    for (size_t i = 0; i < json_array_size(variants); i++)
        if (json_is_object(json_array_get(variants, i)))
            set_material(baked, json_array_get(variants, i), look);
    exi_builder_append(builder, mesh, "primitives", copy);
}

/* Each face's look in the high half and its number in the low, ascending; or NULL. An object that
 * only casts shadows goes on the page after the last. */
static uint64_t *sort_by_look(const exi_atlas *atlas, const exi_object *object, uint32_t *count)
{
    const uint32_t *first = atlas->faces.first;
    const uint32_t start = first[exi_side(object->first_triangle, false)];
    *count = first[exi_side(object->first_triangle + object->triangle_count, false)] - start;
    uint64_t *order = exi_alloc(*count, sizeof *order);
    bool sorted = true;
    for (uint32_t i = 0; order && i < *count; i++) {
        const uint32_t face = start + i, back = atlas->faces.items[face].side | 1;
        const uint32_t page = object->shadows_only ? atlas->page_count : atlas->page[face];
        order[i] = exi_sort_word(2 * page + (first[back + 1] > first[back]), face);
        sorted &= i == 0 || order[i - 1] < order[i];
    }
    if (order && !sorted)
        exi_sort_words(order, *count);
    return order;
}

/* A scene that was built in memory is exported as it stands, with its flips already made. */
static bool needs_flipping(const exi_baked *baked, uint32_t object)
{
    return baked->scene->source && baked->scene->objects[object].flipped;
}

static void add_object(exi_baked *baked, exi_item primitive, uint32_t object, json_t *mesh)
{
    const exi_object *ours = &baked->scene->objects[object];
    uint32_t count;
    uint64_t *order = sort_by_look(baked->atlas, ours, &count);
    exi_corners corners = {0};
    baked->builder.failed |= !order;
    const bool ok = order && exi_primitive_corners(primitive, &corners);
    const exi_mesh_form form = {ours, exi_atlas_instance(baked->atlas, object), corners.vertices,
                                baked->source.document->placements[object].swapped,
                                needs_flipping(baked, object)};
    for (uint32_t first = 0, end = 0; ok && first < count; first = end) {
        const uint32_t look = (uint32_t)(order[first] >> 32);
        while (end < count && order[end] >> 32 == look)
            end++;
        exi_baked_piece piece = {.lit = !ours->shadows_only, .flipped = form.reversed};
        if (exi_index_faces(baked->atlas, &form, &order[first], end - first, &piece.mesh))
            add_piece(baked, primitive, &piece, look, mesh);
        else
            baked->builder.failed = true;
        exi_indexed_free(&piece.mesh);
    }
    free(corners.vertices);
    free(order);
}

static void note_sides(exi_baked *baked, uint32_t object)
{
    uint32_t count;
    uint64_t *order = sort_by_look(baked->atlas, &baked->scene->objects[object], &count);
    baked->builder.failed |= !order;
    for (uint32_t i = 0; order && i < count; i++)
        baked->sides[baked->side_count++] = baked->atlas->faces.items[(uint32_t)order[i]].side;
    free(order);
}

/* Writes the mesh of the node whose objects run from `object` to `end`. */
static void add_mesh(exi_baked *baked, uint32_t object, uint32_t end)
{
    exi_builder *builder = &baked->builder;
    const exi_placement *placements = baked->source.document->placements;
    const exi_item node = exi_reader_item(&baked->source, "nodes", placements[object].node);
    const exi_item original = exi_item_link(node, "mesh", "meshes");
    if (!original.json)
        return;
    json_t *mesh = json_object();
    builder->failed |= json_object_update(mesh, original.json) != 0;
    json_object_del(mesh, "primitives");
    for (uint32_t p = 0; p < json_array_size(exi_item_array(original, "primitives")); p++) {
        const exi_item primitive = exi_item_primitive(original, p);
        if (object < end && placements[object].primitive == p)
            add_object(baked, primitive, object++, mesh);
        else
            exi_builder_append(builder, mesh, "primitives", json_deep_copy(primitive.json));
    }
    if (baked->mesh_uses[original.index] & EXI_USE_KEPT)
        exi_builder_set_index(builder,
                              json_array_get(json_object_get(builder->json, "nodes"), node.index),
                              "mesh", exi_builder_append(builder, builder->json, "meshes", mesh));
    else
        exi_builder_replace(builder, "meshes", original.index, mesh);
    baked->mesh_uses[original.index] |= EXI_USE_KEPT; /* its slot is taken now */
}

/* `shared` has the mesh that was written for each shape, page and flip of a kept instance. */
static void add_node(exi_baked *baked, uint32_t object, uint32_t end, json_t *shared)
{
    exi_builder *builder = &baked->builder;
    const exi_object *ours = &baked->scene->objects[object];
    json_t *node = json_array_get(json_object_get(builder->json, "nodes"),
                                  baked->source.document->placements[object].node);
    /* The flip is made here, so a reader of scene.glb must not make it again. */
    if (needs_flipping(baked, object))
        exi_compose_extra(builder, node, "flipped", json_false());
    exi_baked_set_scale_offset(baked, object);
    for (uint32_t i = object; baked->sides && i < end; i++)
        note_sides(baked, i);
    /* A scene that was built in memory has its transforms in its vertices. */
    if (!exi_atlas_instance(baked->atlas, object) || !baked->scene->source) {
        add_mesh(baked, object, end);
        return;
    }
    char key[48];
    snprintf(key, sizeof key, "%u %u %d", ours->shape,
             baked->atlas->page[baked->atlas->faces.first[exi_side(ours->first_triangle, false)]],
             ours->flipped);
    if (json_object_get(shared, key)) {
        exi_builder_set(builder, node, "mesh", json_copy(json_object_get(shared, key)));
        return;
    }
    add_mesh(baked, object, end);
    exi_builder_set(builder, shared, key, json_copy(json_object_get(node, "mesh")));
}

void exi_baked_add_meshes(exi_baked *baked)
{
    json_t *shared = json_object();
    const exi_placement *placements = baked->source.document->placements;
    const uint32_t count = baked->scene->object_count;
    if (baked->atlas->faces.count > baked->scene->triangle_count) {
        baked->sides = exi_alloc(baked->atlas->faces.count, sizeof *baked->sides);
        baked->builder.failed |= !baked->sides;
    }
    for (uint32_t first = 0, end = 0; first < count && !baked->builder.failed; first = end) {
        while (end < count && placements[end].node == placements[first].node)
            end++;
        add_node(baked, first, end, shared);
    }
    json_decref(shared);
    exi_baked_fold_instances(baked);
    if (baked->sides && !baked->builder.failed && baked->side_count > 0)
        exi_write_sides(&baked->builder, baked->sides, baked->side_count);
}
