/* The meshes of scene.glb: one for each node, with a primitive for each page that one of the
 * source's lies on, and its vertices split wherever their lightmap coordinates part. */
#include "io/gltf/write/baked.h"

#include "base/memory.h"
#include "base/sort.h"
#include "io/gltf/write/compose.h"
#include "io/support/weld.h"

#include <stdio.h>
#include <string.h>

/* The triangles of one object on one page. The arrays have room for all the object's corners. */
typedef struct mesh_piece {
    uint32_t page, corner_count, vertex_count;
    exi_weld_key *keys; /* a vertex of the source, then the bits of its lightmap u and v */
    uint32_t *indices;  /* for each corner */
    uint32_t *picks;    /* for each vertex, the source's */
    bool flipped;       /* the source is to be turned inside out */
} mesh_piece;

/* Copies the piece's normals or tangents as floats, negating the components from `first`. */
static void copy_negated(exi_baked *baked, json_t *attributes, const char *name,
                         const exi_accessor *from, uint32_t first, const mesh_piece *piece)
{
    float *values = exi_alloc(piece->vertex_count, from->width * sizeof *values), *next = values;
    baked->builder.failed |= !values;
    if (!values)
        return;
    for (uint32_t i = 0; i < piece->vertex_count; i++)
        for (uint32_t c = 0; c < from->width; c++)
            *next++ = (c < first ? 1.0f : -1.0f) * exi_accessor_value(from, piece->picks[i], c);
    const exi_accessor negated =
        exi_accessor_over(values, piece->vertex_count, EXI_GL_FLOAT, from->width);
    exi_builder_attribute(&baked->builder, attributes, name, NULL, &negated, NULL,
                          piece->vertex_count);
    free(values);
}

/* Replaces each accessor that `attributes` names by the piece's vertices of it. */
static void copy_attributes(exi_baked *baked, exi_item primitive, json_t *attributes,
                            const mesh_piece *piece)
{
    const char *name;
    json_t *value;
    json_object_foreach(attributes, name, value)
    {
        const exi_item item = exi_item_follow(primitive, name, value, "accessors");
        exi_accessor from;
        if (!exi_accessor_open(item, &from))
            return;
        const bool tangent = strcmp(name, "TANGENT") == 0;
        if (piece->flipped && from.width <= 4 && (tangent || strcmp(name, "NORMAL") == 0))
            copy_negated(baked, attributes, name, &from, tangent ? 3 : 0, piece);
        else
            exi_builder_attribute(&baked->builder, attributes, name, item.json, &from, piece->picks,
                                  piece->vertex_count);
        exi_accessor_close(&from);
    }
}

static void set_vertices(exi_baked *baked, exi_item primitive, json_t *copy, uint32_t set,
                         const mesh_piece *piece)
{
    const bool lit = piece->page < baked->atlas->page_count;
    char name[32] = "";
    if (lit)
        snprintf(name, sizeof name, "TEXCOORD_%u", set);
    json_t *attributes = json_object_get(copy, "attributes");
    json_object_del(attributes, name);
    copy_attributes(baked, primitive, attributes, piece);
    const json_t *targets = json_object_get(copy, "targets");
    for (size_t i = 0; i < json_array_size(targets); i++) {
        json_object_del(json_array_get(targets, i), name);
        copy_attributes(baked, primitive, json_array_get(targets, i), piece);
    }
    if (!lit)
        return;

    exi_accessor uvs =
        exi_accessor_over(&piece->keys->part[1], piece->vertex_count, EXI_GL_FLOAT, 2);
    uvs.stride = sizeof *piece->keys;
    const uint32_t accessor = exi_builder_attribute(&baked->builder, attributes, name, NULL, &uvs,
                                                    NULL, piece->vertex_count);
    /* glTF allows no gap in the sets' numbers. */
    while (set-- > 0) {
        snprintf(name, sizeof name, "TEXCOORD_%u", set);
        if (!json_object_get(attributes, name))
            exi_builder_set_index(&baked->builder, attributes, name, accessor);
    }
}

/* Moves the "material" of a primitive, or of one of its variants, to the page. */
static void set_material(exi_baked *baked, json_t *user, uint32_t page)
{
    uint32_t material = exi_json_index(json_object_get(user, "material"), baked->material_count);
    exi_builder_set_index(&baked->builder, user, "material",
                          exi_baked_material(baked, material, page));
}

static void add_piece(exi_baked *baked, exi_item primitive, mesh_piece *piece, json_t *mesh)
{
    exi_builder *builder = &baked->builder;
    if (!exi_weld(piece->keys, piece->corner_count, piece->indices, &piece->vertex_count)) {
        builder->failed = true;
        return;
    }
    for (uint32_t i = 0; i < piece->vertex_count; i++)
        piece->picks[i] = piece->keys[i].part[0];

    json_t *copy = json_deep_copy(primitive.json);
    const uint32_t material = exi_item_link(primitive, "material", "materials").index;
    set_vertices(baked, primitive, copy,
                 baked->lightmap_sets[material == EXI_NONE ? baked->material_count : material],
                 piece);
    exi_builder_indices(builder, copy, piece->indices, piece->corner_count, piece->vertex_count);
    json_object_del(copy, "mode");
    /* A compressed twin would hold the old vertices. */
    json_object_del(json_object_get(copy, "extensions"), "KHR_draco_mesh_compression");
    set_material(baked, copy, piece->page);
    const json_t *variants =
        exi_json_find(copy, "extensions", "KHR_materials_variants", "mappings", NULL);
    for (size_t i = 0; i < json_array_size(variants); i++)
        if (json_is_object(json_array_get(variants, i)))
            set_material(baked, json_array_get(variants, i), piece->page);
    exi_builder_append(builder, mesh, "primitives", copy);
}

/* Each triangle's page in the high half and its number in the low, ascending; or NULL. An object
 * that only casts shadows goes on the page after the last. */
static uint64_t *sort_by_page(const exi_atlas *atlas, const exi_object *object)
{
    const uint32_t first = object->first_triangle, count = object->triangle_count;
    uint64_t *order = exi_alloc(count, sizeof *order);
    bool sorted = true;
    for (uint32_t t = 0; order && t < count; t++) {
        const uint32_t page = object->shadows_only ? atlas->page_count : atlas->page[first + t];
        order[t] = exi_sort_word(page, t);
        sorted &= t == 0 || order[t - 1] < order[t];
    }
    if (order && !sorted)
        exi_sort_words(order, count);
    return order;
}

/* A scene that was built in memory is exported as it stands, with its flips already made. */
static bool needs_flipping(const exi_baked *baked, uint32_t object)
{
    return baked->scene->source && baked->scene->objects[object].flipped;
}

static void add_object(exi_baked *baked, exi_item primitive, uint32_t object, json_t *mesh)
{
    const uint32_t first = baked->scene->objects[object].first_triangle;
    const uint32_t count = baked->scene->objects[object].triangle_count;
    const bool swapped = baked->source.document->placements[object].swapped;
    uint64_t *order = sort_by_page(baked->atlas, &baked->scene->objects[object]);
    mesh_piece piece = {.keys = exi_alloc(count, 3 * sizeof *piece.keys),
                        .indices = exi_alloc(count, 3 * sizeof *piece.indices),
                        .picks = exi_alloc(count, 3 * sizeof *piece.picks),
                        .flipped = needs_flipping(baked, object)};
    exi_corners corners = {0};
    if (!order || !piece.keys || !piece.indices || !piece.picks) {
        baked->builder.failed = true;
    } else if (exi_primitive_corners(primitive, &corners)) {
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t triangle = (uint32_t)order[i];
            for (uint32_t k = 0; k < 3; k++) {
                const uint32_t corner = piece.flipped ? (3 - k) % 3 : k;
                exi_weld_key *key = &piece.keys[piece.corner_count++];
                key->part[0] = corners.vertices[3 * triangle + corner];
                memcpy(&key->part[1],
                       &baked->atlas->uvs[first + triangle][swapped ? (3 - corner) % 3 : corner],
                       sizeof(exi_vec2));
            }
            piece.page = (uint32_t)(order[i] >> 32);
            if (i + 1 == count || order[i + 1] >> 32 != piece.page) {
                add_piece(baked, primitive, &piece, mesh);
                piece.corner_count = 0;
            }
        }
    }
    free(corners.vertices);
    free(piece.keys);
    free(piece.indices);
    free(piece.picks);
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
    /* The flip is made here, so a reader of scene.glb must not make it again. */
    if (needs_flipping(baked, object))
        exi_compose_extra(builder,
                          json_array_get(json_object_get(builder->json, "nodes"), node.index),
                          "flipped", json_false());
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

void exi_baked_add_meshes(exi_baked *baked)
{
    const exi_placement *placements = baked->source.document->placements;
    const uint32_t count = baked->scene->object_count;
    for (uint32_t first = 0, end = 0; first < count && !baked->builder.failed; first = end) {
        while (end < count && placements[end].node == placements[first].node)
            end++;
        add_mesh(baked, first, end);
    }
}
