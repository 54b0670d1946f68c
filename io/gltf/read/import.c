#include "io/gltf/read/import.h"

#include "base/memory.h"
#include "io/gltf/nodes.h"
#include "io/gltf/read/materials.h"
#include "io/gltf/read/pose.h"
#include "io/gltf/write/compose.h"
#include "io/support/weld.h"

#include <stdio.h>
#include <string.h>

/* What a node's extras say, or else those of the nearest above it. */
typedef struct settings {
    float texel_scale;
    bool shadows_only, flipped;
    const char *group;
} settings;

typedef struct importer {
    exi_reader reader;
    exi_document *document;
    const exi_load_options *options;
    exi_job *job;
    exi_scene *scene;
    exi_uv_sets *uv_sets; /* for each material */
    exi_tree tree;
    settings *settings; /* for each node */
    struct {
        uint32_t of, index;
        const char *group;
    } last_copy; /* of a material, for a light group */
} importer;

/* The first `width` components of the vertices in `used`, or of all if that is NULL. The caller
 * frees them. NULL if the attribute is absent, or after a failure. */
static float *read_attribute(exi_item primitive, const char *name, uint32_t width,
                             const uint32_t *used, uint32_t count)
{
    exi_item item = exi_item_link(exi_item_child(primitive, "attributes"), name, "accessors");
    exi_accessor accessor;
    if (!item.json || !exi_accessor_open(item, &accessor))
        return NULL;
    float *values = NULL;
    if (accessor.width < width || accessor.type[0] != 'V') {
        exi_item_fail(primitive, EXI_ERROR_INPUT, "%s is %s, but must be VEC%u", name,
                      accessor.type, width);
    } else {
        values = exi_alloc(count, width * sizeof *values);
        if (!values)
            exi_reader_fail_memory(item.reader);
    }
    for (size_t i = 0; values && i < count; i++)
        for (size_t c = 0; c < width; c++)
            values[i * width + c] = exi_accessor_value(&accessor, used ? used[i] : i, c);
    exi_accessor_close(&accessor);
    return values;
}

/* Primitives may each use a few vertices of one large array, and must not each copy all of it.
 * Renumbers the corners, and returns the vertices that they use; NULL where that is not needed. */
static uint32_t *drop_unused_vertices(exi_reader *reader, exi_corners *corners)
{
    const uint32_t count = 3 * corners->triangle_count;
    if (corners->vertex_count <= count)
        return NULL;
    exi_weld_key *keys = exi_alloc(count, sizeof *keys);
    uint32_t *used = exi_alloc_zero(count, sizeof *used);
    for (uint32_t i = 0; keys && i < count; i++)
        keys[i] = (exi_weld_key){{corners->vertices[i]}};
    if (keys && used && exi_weld(keys, count, corners->vertices, &corners->vertex_count)) {
        for (uint32_t i = 0; i < corners->vertex_count; i++)
            used[i] = keys[i].part[0];
    } else {
        exi_reader_fail_memory(reader);
    }
    free(keys);
    return used;
}

static float *read_uvs(exi_item primitive, uint32_t set, const uint32_t *used, uint32_t count)
{
    char name[32];
    snprintf(name, sizeof name, "TEXCOORD_%u", set);
    return read_attribute(primitive, name, 2, used, count);
}

/* Light groups belong to materials, so an object that names one for its glow gets a copy. */
static uint32_t in_group(importer *in, uint32_t material, const char *group)
{
    exi_scene *scene = in->scene;
    if (!group || material == EXI_NONE ||
        exi_sum(exi_load3(scene->materials[material].emission)) == 0)
        return material;
    if (in->last_copy.of != material || strcmp(in->last_copy.group, group) != 0) {
        exi_material copy = scene->materials[material];
        copy.group = in->last_copy.group = group;
        in->last_copy.of = material;
        if (in->reader.status == EXI_OK)
            in->reader.status =
                exi_scene_add_material(scene, &copy, &in->last_copy.index, in->reader.error);
    }
    return in->last_copy.index;
}

/* `mesh` comes with what it takes from the node. */
static void add_triangles(importer *in, exi_item node, exi_item primitive, exi_corners *corners,
                          exi_mesh mesh)
{
    mesh.material = exi_item_link(primitive, "material", "materials").index;
    const exi_uv_sets sets =
        mesh.material == EXI_NONE ? (exi_uv_sets){{0, 1}, EXI_NONE} : in->uv_sets[mesh.material];
    mesh.material = in_group(in, mesh.material, in->settings[node.index].group);
    uint32_t *used = drop_unused_vertices(&in->reader, corners);
    const uint32_t count = corners->vertex_count;
    float *arrays[6] = {0};
    mesh.positions = arrays[0] = read_attribute(primitive, "POSITION", 3, used, count);
    mesh.normals = arrays[1] = read_attribute(primitive, "NORMAL", 3, used, count);
    mesh.colors = arrays[2] = read_attribute(primitive, "COLOR_0", 3, used, count);
    for (int set = 0; set < 2; set++)
        mesh.uvs[set] = arrays[3 + set] = read_uvs(primitive, sets.n[set], used, count);
    const uint32_t lightmap_sets[] = {sets.lightmap, 1, 0};
    for (size_t i = 0; i < 3 && !arrays[5]; i++)
        mesh.lightmap_uvs = arrays[5] = read_uvs(primitive, lightmap_sets[i], used, count);
    if (exi_item_ok(primitive))
        exi_pose(&(exi_posing){node, primitive, &in->tree, used, count, arrays[0], arrays[1]});
    mesh.vertex_count = count;
    mesh.triangle_count = corners->triangle_count;
    mesh.indices = corners->vertices;
    if (in->document->faces)
        mesh.faces = in->document->faces + in->scene->triangle_count;
    if (exi_item_ok(primitive))
        in->reader.status = exi_scene_add_mesh(in->scene, &mesh, in->reader.error);
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    free(used);
}

static void note_placement(importer *in, uint32_t node, uint32_t primitive)
{
    exi_document *document = in->document;
    const uint32_t object = in->scene->object_count - 1;
    if (exi_reserve(&document->placements, &document->placement_room, (size_t)object + 1,
                    sizeof *document->placements))
        document->placements[object] =
            (exi_placement){node, primitive, in->scene->objects[object].mirrored};
    else
        exi_reader_fail_memory(&in->reader);
}

static const char *name_of(exi_item first, exi_item second)
{
    const char *name = exi_item_text(first, "name");
    return name ? name : exi_item_text(second, "name");
}

/* Extras are anyone's to fill, so one of another type gives only a warning. */
static const json_t *extra(importer *in, exi_item item, const char *key, bool is_text)
{
    const json_t *value = exi_json_find(item.json, "extras", key, NULL);
    if (!value ||
        (is_text ? json_is_string(value) : json_is_number(value) || json_is_boolean(value)))
        return value;
    exi_job_warn(in->job, "%s: %s[%u]: the extra \"%s\" is not %s, so it is passed over",
                 in->document->path, item.list, item.index, key,
                 is_text ? "text" : "a number, true or false");
    return NULL;
}

/* Blender's older versions have no booleans, and write 0 and 1. */
static float extra_number(importer *in, exi_item item, const char *key, float fallback)
{
    const json_t *value = extra(in, item, key, false);
    return !value ? fallback : json_is_true(value) ? 1 : (float)json_number_value(value);
}

static void read_settings(importer *in, exi_item item, settings *own)
{
    own->texel_scale = extra_number(in, item, "texel_scale", own->texel_scale);
    own->shadows_only = extra_number(in, item, "shadows_only", own->shadows_only) != 0;
    own->flipped = extra_number(in, item, "flipped", own->flipped) != 0;
    const json_t *group = extra(in, item, "light_group", true);
    own->group = group ? json_string_value(group) : own->group;
    if (!(own->texel_scale > 0 && isfinite(own->texel_scale)))
        exi_item_fail(item, EXI_ERROR_INPUT, "the extra \"texel_scale\" must be above 0");
}

static void add_mesh(importer *in, exi_item node, const exi_mat4 *world)
{
    const exi_item item = exi_item_link(node, "mesh", "meshes");
    if (!item.json)
        return;
    char place[32];
    snprintf(place, sizeof place, "nodes[%u]", node.index);
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.name = name_of(node, item);
    if (!mesh.name)
        mesh.name = place;
    if (!json_object_get(node.json, "skin"))
        memcpy(mesh.transform, world->m, sizeof mesh.transform);
    const settings *own = &in->settings[node.index];
    mesh.texel_scale = own->texel_scale;
    mesh.shadows_only = own->shadows_only;
    mesh.flipped = own->flipped;
    const size_t count = json_array_size(exi_item_array(item, "primitives"));
    for (uint32_t p = 0; p < count && exi_item_ok(item); p++) {
        const exi_item primitive = exi_item_primitive(item, p);
        exi_corners corners;
        if (exi_primitive_corners(primitive, &corners) && corners.triangle_count > 0) {
            add_triangles(in, node, primitive, &corners, mesh);
            if (exi_item_ok(item))
                note_placement(in, node.index, p);
        }
        free(corners.vertices);
    }
}

static bool has_type(exi_item item, const char *type)
{
    const char *given = exi_item_text(item, "type");
    return given && strcmp(given, type) == 0;
}

static void add_lamp(importer *in, exi_item node, const exi_mat4 *world)
{
    const exi_item item =
        exi_item_link(exi_item_extension(node, "KHR_lights_punctual"), "light", "lights");
    if (!item.json)
        return;
    exi_lamp lamp;
    exi_lamp_init(&lamp, sizeof lamp);
    lamp.name = name_of(item, node);
    const json_t *group = extra(in, item, "light_group", true);
    lamp.group = group ? json_string_value(group) : in->settings[node.index].group;
    if (has_type(item, "spot"))
        lamp.kind = EXI_LAMP_SPOT;
    else if (has_type(item, "directional"))
        lamp.kind = EXI_LAMP_SUN;
    else if (!has_type(item, "point"))
        exi_item_fail(item, EXI_ERROR_INPUT, "\"type\" must be point, spot or directional");
    double color[3] = {1, 1, 1};
    exi_item_numbers(item, "color", 3, color);
    for (int i = 0; i < 3; i++) {
        lamp.intensity[i] =
            (float)(color[i] * exi_item_number(item, "intensity", 1) * in->options->lamp_scale);
        lamp.position[i] = world->m[12 + i];
        lamp.direction[i] = -world->m[8 + i];
    }
    const exi_item spot = exi_item_child(item, "spot");
    lamp.range = (float)exi_item_number(item, "range", 0);
    lamp.inner_angle = (float)exi_item_number(spot, "innerConeAngle", 0);
    lamp.outer_angle = (float)exi_item_number(spot, "outerConeAngle", EXI_PI / 4);
    if (exi_item_ok(item))
        in->reader.status = exi_scene_add_lamp(in->scene, &lamp, in->reader.error);
}

static void add_camera(importer *in, exi_item node, const exi_mat4 *world)
{
    const exi_item item = exi_item_link(node, "camera", "cameras");
    if (!item.json)
        return;
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    camera.name = name_of(item, node);
    camera.aperture = extra_number(in, item, "aperture", 0);
    camera.focus = extra_number(in, item, "focus", 0);
    camera.orthographic = has_type(item, "orthographic");
    if (camera.orthographic) {
        const exi_item lens = exi_item_child(item, "orthographic");
        camera.height = (float)fabs(2 * exi_item_number(lens, "ymag", 0));
        camera.aspect = (float)fabs(2 * exi_item_number(lens, "xmag", 0)) / camera.height;
    } else {
        const exi_item lens = exi_item_child(item, "perspective");
        camera.fov_y = (float)exi_item_number(lens, "yfov", camera.fov_y);
        camera.aspect = (float)exi_item_number(lens, "aspectRatio", 0);
    }
    for (int i = 0; i < 3; i++) {
        camera.position[i] = world->m[12 + i];
        camera.forward[i] = -world->m[8 + i];
        camera.up[i] = world->m[4 + i];
    }
    if (exi_item_ok(item))
        in->reader.status = exi_scene_add_camera(in->scene, &camera, in->reader.error);
}

/* Instances can ask for far more than the file holds, so they are counted before any is made. */
static void check_size(importer *in)
{
    double triangles = 0;
    for (uint32_t i = 0; i < in->tree.count && triangles <= EXI_MAX_TRIANGLES; i++) {
        const exi_item node = exi_reader_item(&in->reader, "nodes", in->tree.order[i]);
        const exi_item mesh = exi_item_link(node, "mesh", "meshes");
        for (uint32_t p = 0; p < json_array_size(exi_item_array(mesh, "primitives")); p++)
            triangles += exi_primitive_triangles(exi_item_primitive(mesh, p));
    }
    if (triangles > EXI_MAX_TRIANGLES)
        exi_item_fail(exi_item_root(&in->reader), EXI_ERROR_LIMIT,
                      "a scene holds at most %d triangles, counting each instance",
                      EXI_MAX_TRIANGLES);
}

/* The flip goes into the node's extras, as if the file had asked for it. */
static void flip_named(importer *in, const char *name)
{
    exi_builder builder = {0};
    bool found = false;
    for (uint32_t i = 0; i < in->tree.count; i++) {
        const exi_item node = exi_reader_item(&in->reader, "nodes", in->tree.order[i]);
        if (strcmp(name, "all") == 0 || exi_node_is_named(node, name)) {
            exi_compose_extra(&builder, node.json, "flipped", json_true());
            found = true;
        }
    }
    if (builder.failed)
        exi_reader_fail_memory(&in->reader);
    if (!found)
        exi_item_fail(exi_item_root(&in->reader), EXI_ERROR_INPUT,
                      "there is no object named \"%s\" to flip", name);
}

static void add_nodes(importer *in)
{
    for (uint32_t i = 0; i < in->tree.count && in->reader.status == EXI_OK; i++) {
        const exi_item node = exi_reader_item(&in->reader, "nodes", in->tree.order[i]);
        const exi_node *place = &in->tree.nodes[node.index];
        settings *own = &in->settings[node.index];
        *own =
            place->parent == EXI_NONE ? (settings){.texel_scale = 1} : in->settings[place->parent];
        read_settings(in, exi_item_link(node, "mesh", "meshes"), own);
        read_settings(in, node, own);
        add_mesh(in, node, &place->world);
        add_lamp(in, node, &place->world);
        add_camera(in, node, &place->world);
    }
}

exi_status exi_document_import(exi_document *document, const exi_load_options *options,
                               exi_job *job, exi_scene *scene)
{
    importer in = {.reader = {document, job->error, EXI_OK},
                   .document = document,
                   .options = options,
                   .job = job,
                   .scene = scene,
                   .last_copy = {.of = EXI_NONE, .group = ""}};
    in.uv_sets = exi_alloc(exi_reader_count(&in.reader, "materials"), sizeof *in.uv_sets);
    in.settings = exi_alloc_zero(exi_reader_count(&in.reader, "nodes"), sizeof *in.settings);
    if (!in.uv_sets || !in.settings) {
        exi_reader_fail_memory(&in.reader);
    } else if (exi_tree_walk(&in.reader, &in.tree)) {
        check_size(&in);
        for (uint32_t i = 0; i < options->flip_count; i++)
            flip_named(&in, options->flips[i]);
        if (exi_import_materials(&in.reader, document, options->emission_scale, job, scene,
                                 in.uv_sets))
            add_nodes(&in);
    }
    free(in.uv_sets);
    free(in.settings);
    exi_tree_free(&in.tree);
    return in.reader.status;
}
