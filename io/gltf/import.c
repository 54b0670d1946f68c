/* From a document to a scene: the nodes of its default scene, and what they carry. */
#include "base/memory.h"
#include "io/gltf/accessor.h"
#include "io/gltf/materials.h"
#include "io/weld.h"

#include <stdio.h>
#include <string.h>

typedef struct matrix {
    double m[16]; /* column-major */
} matrix;

static const matrix IDENTITY = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};

typedef struct node_state {
    matrix world;
    uint32_t parent;
    bool reached;
} node_state;

typedef struct importer {
    exi_reader reader;
    exi_document *document;
    exi_scene *scene;
    exi_uv_sets *uv_sets; /* for each material */
    node_state *nodes;
    uint32_t *stack; /* nodes that have been reached but not yet visited */
    uint32_t stack_size;
    uint32_t posed_nodes; /* whose meshes would be skinned, morphed or repeated when drawn */
} importer;

static matrix multiply(const matrix *a, const matrix *b)
{
    matrix product = {{0}};
    for (size_t column = 0; column < 4; column++)
        for (size_t row = 0; row < 4; row++)
            for (size_t k = 0; k < 4; k++)
                product.m[4 * column + row] += a->m[4 * k + row] * b->m[4 * column + k];
    return product;
}

static matrix local_matrix(exi_item node)
{
    double q[4] = {0, 0, 0, 1}, scale[3] = {1, 1, 1};
    exi_item_numbers(node, "rotation", 4, q);
    exi_item_numbers(node, "scale", 3, scale);
    const double x = q[0], y = q[1], z = q[2], w = q[3], norm = x * x + y * y + z * z + w * w;
    const double s = norm > 0 ? 2 / norm : 0;
    matrix local = {{1 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w), 0,
                     s * (x * y - z * w), 1 - s * (x * x + z * z), s * (y * z + x * w), 0,
                     s * (x * z + y * w), s * (y * z - x * w), 1 - s * (x * x + y * y), 0, 0, 0, 0,
                     1}};
    for (size_t i = 0; i < 12; i++)
        local.m[i] *= scale[i / 4];
    exi_item_numbers(node, "translation", 3, &local.m[12]);
    exi_item_numbers(node, "matrix", 16, local.m);
    return local;
}

/* The first `width` components of the vertices in `used`, or of all if that is NULL. The caller
 * frees them. NULL if the attribute is absent, or after a failure. */
static float *read_attribute(exi_item primitive, const char *name, uint32_t width,
                             const exi_weld_key *used, uint32_t count)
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
            values[i * width + c] = exi_accessor_value(&accessor, used ? used[i].part[0] : i, c);
    exi_accessor_close(&accessor);
    return values;
}

/* Primitives may each use a few vertices of one large array, and must not each copy all of it.
 * Renumbers the corners, and returns the vertices that they use; NULL where that is not needed. */
static exi_weld_key *drop_unused_vertices(exi_reader *reader, exi_corners *corners)
{
    const uint32_t count = 3 * corners->triangle_count;
    if (corners->vertex_count <= count)
        return NULL;
    exi_weld_key *used = exi_alloc(count, sizeof *used);
    for (uint32_t i = 0; used && i < count; i++)
        used[i] = (exi_weld_key){{corners->vertices[i]}};
    if (!used || !exi_weld(used, count, corners->vertices, &corners->vertex_count))
        exi_reader_fail_memory(reader);
    return used;
}

/* `mesh` comes with its name and transform. */
static void add_triangles(importer *in, exi_item primitive, exi_corners *corners, exi_mesh mesh)
{
    mesh.material = exi_item_link(primitive, "material", "materials").index;
    const exi_uv_sets sets =
        mesh.material == EXI_NONE ? (exi_uv_sets){{0, 1}} : in->uv_sets[mesh.material];
    exi_weld_key *used = drop_unused_vertices(&in->reader, corners);
    const uint32_t count = corners->vertex_count;
    float *arrays[5];
    mesh.positions = arrays[0] = read_attribute(primitive, "POSITION", 3, used, count);
    mesh.normals = arrays[1] = read_attribute(primitive, "NORMAL", 3, used, count);
    mesh.colors = arrays[2] = read_attribute(primitive, "COLOR_0", 3, used, count);
    for (int set = 0; set < 2; set++) {
        char name[32];
        snprintf(name, sizeof name, "TEXCOORD_%u", sets.n[set]);
        mesh.uvs[set] = arrays[3 + set] = read_attribute(primitive, name, 2, used, count);
    }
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

static bool is_posed(exi_item node, exi_item mesh)
{
    const json_t *weights = exi_item_array(node, "weights");
    if (!weights)
        weights = exi_item_array(mesh, "weights");
    for (size_t i = 0; i < json_array_size(weights); i++)
        if (json_number_value(json_array_get(weights, i)) != 0)
            return true;
    return json_object_get(node.json, "skin") ||
           exi_item_extension(node, "EXT_mesh_gpu_instancing").json;
}

static void add_mesh(importer *in, exi_item node, const matrix *world)
{
    const exi_item item = exi_item_link(node, "mesh", "meshes");
    if (!item.json)
        return;
    in->posed_nodes += is_posed(node, item);
    char place[32];
    snprintf(place, sizeof place, "nodes[%u]", node.index);
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.name = name_of(node, item);
    if (!mesh.name)
        mesh.name = place;
    memcpy(mesh.transform, world->m, sizeof mesh.transform);
    const size_t count = json_array_size(exi_item_array(item, "primitives"));
    for (uint32_t p = 0; p < count && exi_item_ok(item); p++) {
        const exi_item primitive = exi_item_primitive(item, p);
        exi_corners corners;
        if (exi_primitive_corners(primitive, &corners) && corners.triangle_count > 0) {
            add_triangles(in, primitive, &corners, mesh);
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

static void add_lamp(importer *in, exi_item node, const matrix *world)
{
    const exi_item item =
        exi_item_link(exi_item_extension(node, "KHR_lights_punctual"), "light", "lights");
    if (!item.json)
        return;
    exi_lamp lamp;
    exi_lamp_init(&lamp, sizeof lamp);
    lamp.name = name_of(item, node);
    if (has_type(item, "spot"))
        lamp.kind = EXI_LAMP_SPOT;
    else if (has_type(item, "directional"))
        lamp.kind = EXI_LAMP_SUN;
    else if (!has_type(item, "point"))
        exi_item_fail(item, EXI_ERROR_INPUT, "\"type\" must be point, spot or directional");
    double color[3] = {1, 1, 1};
    exi_item_numbers(item, "color", 3, color);
    for (int i = 0; i < 3; i++) {
        lamp.intensity[i] = (float)(color[i] * exi_item_number(item, "intensity", 1));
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

static void add_camera(importer *in, exi_item node, const matrix *world)
{
    const exi_item item = exi_item_link(node, "camera", "cameras");
    if (!item.json)
        return;
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    camera.name = name_of(item, node);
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

/* Stacks the nodes that `holder` lists so that they come off in the file's order. No node is
 * stacked twice, which bounds the stack and the walk. */
static void push_nodes(importer *in, exi_item holder, const char *key, uint32_t parent)
{
    const json_t *list = exi_item_array(holder, key);
    for (size_t i = json_array_size(list); i-- > 0;) {
        const exi_item node = exi_item_follow(holder, key, json_array_get(list, i), "nodes");
        if (!node.json)
            return;
        if (in->nodes[node.index].reached) {
            exi_item_fail(holder, EXI_ERROR_INPUT,
                          "nodes[%u] is reached twice: it has two parents, or is its own ancestor",
                          node.index);
            return;
        }
        in->nodes[node.index] = (node_state){.parent = parent, .reached = true};
        in->stack[in->stack_size++] = node.index;
    }
}

static void walk_nodes(importer *in)
{
    const exi_item root = exi_item_root(&in->reader);
    exi_item chosen = exi_item_link(root, "scene", "scenes");
    if (!chosen.json && exi_reader_count(&in->reader, "scenes") > 0)
        chosen = exi_reader_item(&in->reader, "scenes", 0);
    if (!chosen.json)
        exi_item_fail(root, EXI_ERROR_INPUT, "the file has no \"scenes\", so nothing is placed");
    push_nodes(in, chosen, "nodes", EXI_NONE);
    while (in->stack_size > 0 && exi_item_ok(root)) {
        const exi_item node = exi_reader_item(&in->reader, "nodes", in->stack[--in->stack_size]);
        node_state *state = &in->nodes[node.index];
        const matrix local = local_matrix(node);
        state->world = multiply(
            state->parent == EXI_NONE ? &IDENTITY : &in->nodes[state->parent].world, &local);
        add_mesh(in, node, &state->world);
        add_lamp(in, node, &state->world);
        add_camera(in, node, &state->world);
        push_nodes(in, node, "children", node.index);
    }
}

exi_status exi_document_import(exi_document *document, exi_job *job, exi_scene *scene)
{
    importer in = {.reader = {document, job->error, EXI_OK}, .document = document, .scene = scene};
    const uint32_t node_count = exi_reader_count(&in.reader, "nodes");
    in.uv_sets = exi_alloc(exi_reader_count(&in.reader, "materials"), sizeof *in.uv_sets);
    in.nodes = exi_alloc_zero(node_count, sizeof *in.nodes);
    in.stack = exi_alloc(node_count, sizeof *in.stack);
    if (!in.uv_sets || !in.nodes || !in.stack)
        exi_reader_fail_memory(&in.reader);
    else if (exi_import_materials(&in.reader, job, scene, in.uv_sets))
        walk_nodes(&in);
    if (in.posed_nodes > 0 && in.reader.status == EXI_OK)
        exi_job_warn(job,
                     "%s: skins, morph weights and GPU instancing are not applied; the meshes of "
                     "%u node(s) are baked as stored",
                     document->path, in.posed_nodes);
    free(in.uv_sets);
    free(in.nodes);
    free(in.stack);
    return in.reader.status;
}
