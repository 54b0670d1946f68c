#include "io/bake/load_atlas.h"

#include "base/memory.h"
#include "io/bake/load_cuts.h"
#include "io/gltf/write/baked_instances.h"

#include <stdio.h>
#include <string.h>

static bool create_atlas(const exi_stored *stored, const exi_scene *scene, exi_atlas *atlas)
{
    const bool ok = exi_atlas_blank(scene, NULL, atlas);
    atlas->resolution = stored->resolution;
    atlas->page_count = stored->page_count;
    return ok;
}

static void place_instance(exi_item node, const exi_scene *copy, uint32_t object, exi_atlas *atlas)
{
    const json_t *json = exi_json_find(node.json, "extras", EXI_SCALE_OFFSET_KEY, NULL);
    if (!json)
        return;
    float v[4];
    for (size_t i = 0; i < 4; i++)
        v[i] = (float)json_number_value(json_array_get(json, i));
    if (!(v[0] > 0 && v[1] > 0 && fabsf(v[0]) + fabsf(v[1]) + fabsf(v[2]) + fabsf(v[3]) <= 4)) {
        exi_item_fail(node, EXI_ERROR_INPUT, "its %s does not lie on a page", EXI_SCALE_OFFSET_KEY);
        return;
    }
    if (!atlas->instances)
        atlas->instances = exi_alloc_zero(copy->object_count, sizeof *atlas->instances);
    if (!atlas->instances) {
        exi_reader_fail_memory(node.reader);
        return;
    }
    atlas->object_count = copy->object_count;
    const exi_scale_offset map = atlas->instances[object] =
        (exi_scale_offset){{v[0], v[1]}, {v[2], v[3]}};
    exi_vec2(*uvs)[3] = &atlas->uvs[copy->objects[object].first_triangle];
    for (uint32_t i = 0; i < 3 * copy->objects[object].triangle_count; i++)
        uvs[i / 3][i % 3] = exi_onto_page(map, uvs[i / 3][i % 3]);
}

static void read_coordinates(exi_item primitive, uint32_t set, uint32_t object,
                             const exi_scene *copy, exi_atlas *atlas)
{
    char name[32];
    snprintf(name, sizeof name, "TEXCOORD_%u", set);
    const exi_item attributes = exi_item_child(primitive, "attributes");
    exi_accessor uvs;
    if (!exi_item_require(attributes, name) ||
        !exi_accessor_open(exi_item_link(attributes, name, "accessors"), &uvs))
        return;
    const exi_object *ours = &copy->objects[object];
    const bool swapped = primitive.reader->document->placements[object].swapped;
    exi_corners corners = {0};
    bool fits = exi_primitive_corners(primitive, &corners) && uvs.width == 2 &&
                uvs.count >= corners.vertex_count && corners.triangle_count == ours->triangle_count;
    for (size_t i = 0; fits && i < 3 * (size_t)ours->triangle_count; i++) {
        const exi_vec2 uv = {exi_accessor_value(&uvs, corners.vertices[i], 0),
                             exi_accessor_value(&uvs, corners.vertices[i], 1)};
        atlas->uvs[ours->first_triangle + i / 3][swapped ? (3 - i % 3) % 3 : i % 3] = uv;
        fits = isfinite(uv.x) && isfinite(uv.y);
    }
    if (!fits)
        exi_item_fail(primitive, EXI_ERROR_INPUT, "%s does not hold lightmap coordinates", name);
    free(corners.vertices);
    exi_accessor_close(&uvs);
}

/* Charts are not stored: every triangle that has a lightmap is given chart 0. Objects
 * without one are marked in the stored scene. */
static exi_status read_atlas(const exi_stored *stored, exi_atlas *atlas, exi_error *error)
{
    exi_scene *copy = stored->scene;
    exi_reader reader = {copy->source, error, EXI_OK};
    const uint32_t first_page = exi_reader_count(&reader, "textures") - stored->page_count;
    for (uint32_t i = 0; i < copy->object_count && reader.status == EXI_OK; i++) {
        const exi_placement *place = &reader.document->placements[i];
        const exi_item node = exi_reader_item(&reader, "nodes", place->node);
        const exi_item primitive =
            exi_item_primitive(exi_item_link(node, "mesh", "meshes"), place->primitive);
        const exi_item lightmap =
            exi_item_extension(exi_item_link(primitive, "material", "materials"), "MOZ_lightmap");
        const uint32_t page = lightmap.json ? exi_item_whole(lightmap, "index", 0) - first_page : 0;
        if (page >= stored->page_count)
            exi_item_fail(lightmap, EXI_ERROR_INPUT, "its lightmap is not a page of this bake");
        else if (lightmap.json)
            read_coordinates(primitive, exi_item_whole(lightmap, "texCoord", 0), i, copy, atlas);
        if (lightmap.json && reader.status == EXI_OK)
            place_instance(node, copy, i, atlas);
        exi_object *object = &copy->objects[i];
        object->shadows_only = !lightmap.json;
        for (uint32_t t = object->first_triangle;
             t < object->first_triangle + object->triangle_count; t++) {
            atlas->page[t] = page;
            atlas->chart[t] = exi_scene_is_mapped(copy, t) ? 0 : EXI_NONE;
        }
    }
    return reader.status;
}

typedef struct sorted_triangle {
    double place;      /* of its centre, along a line */
    uint32_t triangle; /* EXI_NONE once it is matched */
} sorted_triangle;

typedef struct matcher {
    const exi_scene *scene, *copy;
    exi_vec3 shift; /* from the copy's local space to the scene's */
    float tolerance;
    const exi_atlas *from;
    exi_atlas *to;
} matcher;

/* Takes the coordinates of the copy's triangle `twin`, if it has the same corners. They may run the
 * other way, because a bake can turn faces over. */
static bool adopt(const matcher *m, uint32_t triangle, uint32_t twin)
{
    for (int order = 0; order < 6; order++) {
        exi_vec2 uvs[3];
        int k = 0;
        for (; k < 3; k++) {
            const int other = (order + (order < 3 ? k : 3 - k)) % 3;
            uvs[k] = m->from->uvs[twin][other];
            if (exi_distance(exi_scene_corner(m->scene, triangle, k),
                             exi_add(exi_scene_corner(m->copy, twin, other), m->shift)) >
                m->tolerance)
                break;
        }
        if (k < 3)
            continue;
        memcpy(m->to->uvs[triangle], uvs, sizeof uvs);
        m->to->page[triangle] = m->from->page[twin];
        m->to->chart[triangle] = m->from->chart[twin];
        return true;
    }
    return false;
}

static double place_of(const exi_scene *scene, uint32_t triangle, exi_vec3 shift)
{
    /* Under a unit long, and slanted so that no wall or grid lies across it. */
    const double line[3] = {0.7548776662, 0.5698402910, 0.2955977425};
    double sum = 0;
    for (int k = 0; k < 9; k++)
        sum += line[k % 3] * ((double)exi_axis(exi_scene_corner(scene, triangle, k / 3), k % 3) +
                              exi_axis(shift, k % 3));
    return sum / 3;
}

static int compare_places(const void *a, const void *b)
{
    const sorted_triangle *x = a, *y = b;
    if (x->place != y->place)
        return x->place > y->place ? 1 : -1;
    return (x->triangle > y->triangle) - (x->triangle < y->triangle);
}

/* Returns a triangle of the scene that has no twin, or EXI_NONE. The lists are scratch space. */
static uint32_t match(const matcher *m, sorted_triangle *ours, sorted_triangle *theirs)
{
    size_t count = 0;
    for (uint32_t t = 0; t < m->scene->triangle_count; t++) {
        if (adopt(m, t, t))
            continue;
        ours[count] = (sorted_triangle){place_of(m->scene, t, (exi_vec3){0}), t};
        theirs[count++] = (sorted_triangle){place_of(m->copy, t, m->shift), t};
    }
    qsort(ours, count, sizeof *ours, compare_places);
    qsort(theirs, count, sizeof *theirs, compare_places);
    for (size_t i = 0, first = 0; i < count; i++) {
        while (first < count && theirs[first].triangle == EXI_NONE)
            first++;
        size_t k = first;
        for (;; k++) {
            if (k == count || theirs[k].place > ours[i].place + m->tolerance)
                return ours[i].triangle;
            if (theirs[k].triangle != EXI_NONE && adopt(m, ours[i].triangle, theirs[k].triangle))
                break;
        }
        theirs[k].triangle = EXI_NONE;
    }
    return EXI_NONE;
}

static exi_status match_scene(const exi_stored *stored, const exi_scene *scene, exi_atlas *atlas,
                              exi_error *error)
{
    exi_atlas from;
    const uint32_t count = scene->triangle_count;
    sorted_triangle *ours = exi_alloc(count, sizeof *ours),
                    *theirs = exi_alloc(count, sizeof *theirs);
    exi_status status = create_atlas(stored, stored->scene, &from) && ours && theirs
                            ? read_atlas(stored, &from, error)
                            : exi_fail_memory(error);
    if (status == EXI_OK) {
        const matcher m = {scene,
                           stored->scene,
                           exi_scene_local(scene, stored->scene->origin),
                           EXI_CORNER_TOLERANCE * scene->extent,
                           &from,
                           atlas};
        const uint32_t stray = match(&m, ours, theirs);
        if (stray != EXI_NONE)
            status = exi_refuse_moved(stored, scene, stray, error);
    }
    exi_atlas_free(&from);
    free(ours);
    free(theirs);
    return status;
}

static exi_status match_cuts(const exi_stored *stored, const exi_scene *scene, exi_atlas *atlas,
                             exi_error *error)
{
    exi_atlas from;
    exi_status status = create_atlas(stored, stored->scene, &from)
                            ? read_atlas(stored, &from, error)
                            : exi_fail_memory(error);
    if (status == EXI_OK)
        status = exi_stored_cuts(stored, &from, scene, atlas, error);
    exi_atlas_free(&from);
    return status;
}

exi_status exi_stored_atlas(const exi_stored *stored, const exi_scene *scene, exi_atlas *atlas,
                            exi_error *error)
{
    if (scene->triangle_count != stored->scene->triangle_count)
        return match_cuts(stored, scene, atlas, error);
    if (!create_atlas(stored, scene, atlas))
        return exi_fail_memory(error);
    return scene == stored->scene ? read_atlas(stored, atlas, error)
                                  : match_scene(stored, scene, atlas, error);
}
