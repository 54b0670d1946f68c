/* Reading glTF and GLB. */
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>

/* A unit square that faces +Z, as a strip. Accessors: positions, UVs, indices. */
static const struct {
    float positions[12], uvs[8];
    uint16_t indices[6];
} SQUARE = {{0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0}, {0, 0, 1, 0, 0, 1, 1, 1}, {0, 1, 2, 1, 3, 2}};

#define BUFFER "'buffers':[{'uri':'square.bin','byteLength':92}],"
#define VIEW "'bufferViews':[{'buffer':0,'byteLength':92}],"
#define ACCESSORS                                                                                  \
    "'accessors':[{'bufferView':0,'componentType':5126,'count':4,'type':'VEC3'},"                  \
    "{'bufferView':0,'byteOffset':48,'componentType':5126,'count':4,'type':'VEC2'},"               \
    "{'bufferView':0,'byteOffset':80,'componentType':5123,'count':6,'type':'SCALAR'}],"
#define MESH                                                                                       \
    "'meshes':[{'name':'square','primitives':[{'attributes':{'POSITION':0},'indices':2}]}],"
#define ONE_NODE "'nodes':[{'mesh':0}],'scenes':[{'nodes':[0]}]"

static const exi_vec2 CORNER_0 = {0, 0}, CORNER_1 = {1, 0};

static desk *with_square(void **state)
{
    desk_write(*state, "square.bin", &SQUARE, sizeof SQUARE);
    return *state;
}

static void nodes_place_and_mirror_instances(void **state)
{
    desk *d = with_square(state);
    desk_write_gltf(d, "a.gltf",
                    BUFFER VIEW ACCESSORS MESH
                    "'scene':1,'scenes':[{'nodes':[3]},{'nodes':[0,2]}],'nodes':["
                    "{'translation':[10,0,0],'rotation':[0,0.7071068,0,0.7071068],'children':[1]},"
                    "{'name':'child','mesh':0,'scale':[2,3,1],'translation':[1,0,0]},"
                    "{'mesh':0,'matrix':[-1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,5,1]},{'mesh':0}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_int_equal(scene->object_count, 2);
    assert_string_equal(scene->objects[0].name, "child");
    assert_string_equal(scene->objects[1].name, "square");
    assert_vector(world_corner(scene, 0, 1), 10, 0, -3);
    assert_vector(world_corner(scene, 0, 2), 10, 3, -1);
    assert_vector(scene->facets[0].normal, 1, 0, 0);
    assert_vector(world_corner(scene, 2, 2), -1, 0, 5);
    assert_vector(scene->facets[2].normal, 0, 0, 1);
    assert_int_equal(d->warning_count, 0);
}

static void a_deep_chain_of_nodes_loads(void **state)
{
    desk *d = with_square(state);
    desk_write_gltf(d, "a.gltf", BUFFER VIEW ACCESSORS MESH "'scenes':[{'nodes':[0]}]");
    exi_bytes text = desk_read(d, "a.gltf");
    text.size--;
    const int depth = 50000;
    for (int i = 0; i < depth; i++) {
        char node[64];
        int length =
            snprintf(node, sizeof node, "%s{\"children\":[%d]},", i ? "" : ",\"nodes\":[", i + 1);
        require(exi_bytes_append(&text, node, (size_t)length));
    }
    const char end[] = "{\"mesh\":0}]}";
    require(exi_bytes_append(&text, end, strlen(end)));
    desk_write(d, "a.gltf", text.data, text.size);
    exi_bytes_free(&text);
    assert_int_equal(desk_load(d, "a.gltf")->triangle_count, 2);
}

static void strips_and_fans_keep_their_winding(void **state)
{
    desk *d = *state;
    const float points[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0};
    desk_write(d, "p.bin", points, sizeof points);
    /* The second buffer is the bytes 0, 1, 3, 2. */
    desk_write_gltf(
        d, "a.gltf",
        "'buffers':[{'uri':'p.bin','byteLength':48},"
        "{'uri':'data:application/octet-stream;base64,AAEDAg==','byteLength':4}],"
        "'bufferViews':[{'buffer':0,'byteLength':48},{'buffer':1,'byteLength':4}],"
        "'accessors':[{'bufferView':0,'componentType':5126,'count':4,'type':'VEC3'},"
        "{'bufferView':1,'componentType':5121,'count':4,'type':'SCALAR'}],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0},'mode':5},"
        "{'attributes':{'POSITION':0},'mode':1},{'attributes':{'POSITION':0},'mode':6,'indices':1},"
        "{'attributes':{'POSITION':0}}]}]," ONE_NODE);
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_int_equal(scene->triangle_count, 5);
    assert_near(scene->area, 2.5, 1e-6);
    for (uint32_t t = 0; t < 5; t++)
        assert_vector(scene->facets[t].normal, 0, 0, 1);
}

static void quantised_interleaved_and_sparse_accessors(void **state)
{
    desk *d = *state;
    const struct {
        struct {
            int16_t position[4];
            uint8_t color[4];
            int8_t normal[4];
        } vertices[3];
        uint32_t sparse_index;
        int16_t sparse_value[4];
    } data = {{{{-32768, 0, 0}, {255, 51, 0, 9}, {0, -127, 127}},
               {{32767, 0, 0}, {0, 0, 255, 9}, {0, 0, 127}},
               {{0, 0, 0}, {0, 0, 0, 9}, {0, 0, 127}}},
              2,
              {0, 32767, 0}};
    desk_write(d, "my data\xc3\xa9.bin", &data, sizeof data);
    desk_write_gltf(
        d, "a.gltf", "%s",
        "'extensionsRequired':['KHR_mesh_quantization'],"
        "'buffers':[{'uri':'my%20data%C3%A9.bin','byteLength':60}],"
        "'bufferViews':[{'buffer':0,'byteLength':48,'byteStride':16},"
        "{'buffer':0,'byteOffset':48,'byteLength':12}],'accessors':["
        "{'bufferView':0,'componentType':5122,'normalized':true,'count':3,'type':'VEC3',"
        "'sparse':{'count':1,'indices':{'bufferView':1,'componentType':5125},"
        "'values':{'bufferView':1,'byteOffset':4}}},"
        "{'bufferView':0,'byteOffset':8,'componentType':5121,'normalized':true,'count':3,"
        "'type':'VEC4'},"
        "{'bufferView':0,'byteOffset':12,'componentType':5120,'normalized':true,'count':3,"
        "'type':'VEC3'},{'componentType':5126,'count':3,'type':'VEC2'}],'materials':[{}],"
        "'meshes':[{'primitives':[{'material':0,"
        "'attributes':{'POSITION':0,'COLOR_0':1,'NORMAL':2,'TEXCOORD_0':3}}]}]," ONE_NODE);
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_vector(world_corner(scene, 0, 0), -1, 0, 0);
    assert_vector(world_corner(scene, 0, 1), 1, 0, 0);
    assert_vector(world_corner(scene, 0, 2), 0, 1, 0);
    assert_vector(exi_scene_albedo(scene, 0, CORNER_0), 1, 0.2, 0);
    assert_vector(scene->normals[0], 0, -sqrt(0.5), sqrt(0.5));
    assert_near(scene->uvs[0][2].y, 0, 0);
}

static void textures_samplers_and_transforms(void **state)
{
    desk *d = with_square(state);
    desk_write_png(d, "rg.png", 2, (const uint8_t[]){255, 0, 0, 255, 0, 255, 0, 255});
    desk_write_text(d, "unused.png", "\x89PNG\r\n\x1a\n and then nothing that decodes");
    desk_write_gltf(
        d, "a.gltf",
        BUFFER VIEW ACCESSORS
        "'images':[{'uri':'unused.png'},{'uri':'rg.png'}],"
        "'samplers':[{'magFilter':9728,'wrapS':33071,'wrapT':33648}],"
        "'textures':[{'source':0},{'source':1,'sampler':0}],'materials':[{'doubleSided':true,"
        "'occlusionTexture':{'index':0},'pbrMetallicRoughness':{'baseColorFactor':[0.5,0.25,1,1],"
        "'baseColorTexture':{'index':1,'texCoord':2}},'emissiveFactor':[1,0.5,1],"
        "'emissiveTexture':{'index':1,'texCoord':5,'extensions':{'KHR_texture_transform':"
        "{'texCoord':0,'offset':[0,1],'scale':[2,3],'rotation':1.57079632679}}},"
        "'extensions':{'KHR_materials_emissive_strength':{'emissiveStrength':8}}}],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0,'TEXCOORD_0':1,'TEXCOORD_2':1},"
        "'indices':2,'material':0}]}]," ONE_NODE);
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_int_equal(scene->image_count, 1);
    assert_vector(exi_scene_albedo(scene, 0, (exi_vec2){0.45f, 0}), 0.5, 0, 0);
    assert_vector(exi_scene_albedo(scene, 0, CORNER_1), 0, 0.25, 0);
    /* A quarter turn takes v to u. */
    const exi_texture *glow = &scene->materials[0].emission_texture;
    assert_vector(exi_load3(glow->transform), 0, 3, 0);
    assert_vector(exi_load3(glow->transform + 3), -2, 0, 1);
    assert_int_equal(glow->wrap_v, EXI_WRAP_MIRROR);
    assert_vector(exi_scene_emission(scene, exi_side(0, true), CORNER_1), 8, 0, 0);
    assert_vector(exi_scene_emission(scene, exi_side(0, false), (exi_vec2){0, 0.3f}), 0, 4, 0);
}

static void images_that_cannot_be_used(void **state)
{
    desk *d = with_square(state);
    desk_write_text(d, "notes.txt", "not a picture");
    desk_write_text(d, "cut.png", "\x89PNG\r\n\x1a\n");
    const char *const cases[][2] = {{"gone.png", "gone.png: cannot read: No such file"},
                                    {"notes.txt", "notes.txt: not a PNG, JPEG"},
                                    {"data:image/png;base64,AAAA", "images[0]: not a PNG"},
                                    {"file://gone.png", "is a URL"},
                                    {"cut.png", NULL}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        desk_write_gltf(d, "a.gltf",
                        BUFFER VIEW ACCESSORS MESH
                        "'images':[{'uri':'%s'}],'textures':[{'source':0}],'materials':["
                        "{'pbrMetallicRoughness':{'baseColorTexture':{'index':0}}},"
                        "{'pbrMetallicRoughness':{'baseColorTexture':{'index':0}}}]," ONE_NODE,
                        cases[i][0]);
        if (!cases[i][1]) {
            desk_refuse(d, "a.gltf", EXI_ERROR_INPUT, "cut.png: damaged PNG: the file ends");
            continue;
        }
        assert_int_equal(desk_load(d, "a.gltf")->materials[0].base_color_texture.image, EXI_NONE);
        assert_int_equal(d->warning_count, 1);
        assert_holds(d->warnings, cases[i][1]);
    }
}

static void lamps_and_cameras(void **state)
{
    desk *d = with_square(state);
    desk_write_gltf(
        d, "a.gltf",
        BUFFER VIEW ACCESSORS MESH
        "'extensions':{'KHR_lights_punctual':{'lights':[{'type':'directional'},"
        "{'type':'spot','color':[1,0.5,0],'intensity':6,'range':9,"
        "'spot':{'innerConeAngle':0.25,'outerConeAngle':0.5}},{'type':'point'}]}},"
        "'cameras':[{'type':'perspective','perspective':{'yfov':0.5,'aspectRatio':2}},"
        "{'type':'orthographic','orthographic':{'xmag':6,'ymag':2}}],'scenes':[{'nodes':[0,1,2,3]}]"
        ","
        "'nodes':[{'mesh':0,'extensions':{'KHR_lights_punctual':{'light':0}}},"
        "{'camera':0,'translation':[1,2,3],'scale':[4,4,4],'rotation':[-0.7071068,0,0,0.7071068],"
        "'extensions':{'KHR_lights_punctual':{'light':1}}},{'camera':1},"
        "{'extensions':{'KHR_lights_punctual':{'light':2}}}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    require(scene->lamp_count == 3 && scene->camera_count == 2);
    const exi_lamp *spot = &scene->lamps[1];
    assert_int_equal(scene->lamps[0].kind, EXI_LAMP_SUN);
    assert_int_equal(spot->kind, EXI_LAMP_SPOT);
    assert_int_equal(scene->lamps[2].kind, EXI_LAMP_POINT);
    assert_vector(exi_direction(scene->lamps[0].direction), 0, 0, -1);
    assert_vector(exi_direction(spot->position), 1, 2, 3);
    assert_vector(exi_direction(spot->direction), 0, -1, 0);
    assert_vector(exi_load3(spot->intensity), 6, 3, 0);
    assert_vector(exi_v3(spot->range, spot->inner_angle, spot->outer_angle), 9, 0.25, 0.5);
    const exi_camera *first = &scene->cameras[0], *second = &scene->cameras[1];
    assert_vector(exi_direction(first->forward), 0, -1, 0);
    assert_vector(exi_direction(first->up), 0, 0, -1);
    assert_vector(exi_v3(first->orthographic, first->fov_y, first->aspect), 0, 0.5, 2);
    assert_vector(exi_v3(second->orthographic, second->height, second->aspect), 1, 4, 3);
}

static void a_glb_loads_only_while_whole(void **state)
{
    desk *d = *state;
    desk_write_gltf(d, "json", "'buffers':[{'byteLength':92}]," VIEW ACCESSORS MESH ONE_NODE);
    exi_bytes json = desk_read(d, "json"), glb = {0};
    require(exi_bytes_append(&json, "   ", (4 - json.size % 4) % 4));
    const uint32_t size = (uint32_t)json.size, lengths[] = {2, 28 + size + 92, size, 92};
    const exi_span parts[] = {{(const uint8_t *)"glTF", 4},      {(const uint8_t *)lengths, 12},
                              {(const uint8_t *)"JSON", 4},      exi_bytes_span(&json),
                              {(const uint8_t *)&lengths[3], 4}, {(const uint8_t *)"BIN", 4},
                              {(const uint8_t *)&SQUARE, 92}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        require(exi_bytes_append(&glb, parts[i].data, parts[i].size));
    desk_write(d, "a.model", glb.data, glb.size);
    assert_near(desk_load(d, "a.model")->area, 1, 1e-6);

    desk_write(d, "a.glb", glb.data, 8);
    desk_refuse(d, "a.glb", EXI_ERROR_INPUT, "a.glb: the file ends inside its GLB header");
    desk_write(d, "a.glb", glb.data, glb.size - 1);
    desk_refuse(d, "a.glb", EXI_ERROR_INPUT, "a.glb: the file is cut short");
    glb.data[15] = 1;
    desk_write(d, "a.glb", glb.data, glb.size);
    desk_refuse(d, "a.glb", EXI_ERROR_INPUT, "the chunk at byte 12 runs past the end");
    glb.data[4] = 1;
    desk_write(d, "a.glb", glb.data, glb.size);
    desk_refuse(d, "a.glb", EXI_ERROR_UNSUPPORTED, "GLB version 1");
    exi_bytes_free(&json);
    exi_bytes_free(&glb);
}

#define POSITIONS(members)                                                                         \
    "'meshes':[],'nodes':[],'accessors':[{'componentType':5126,'type':'VEC3'," members "}]"
#define PRIMITIVE(members) "'meshes':[{'primitives':[{'attributes':{'POSITION':0}," members "}]}]"

/* Each case's members replace those of a sound file, since the last of two keys counts. */
static void faults_are_named_with_their_place(void **state)
{
    desk *d = with_square(state);
    const char *const cases[][2] = {
        {"\n'nodes':[,]", "a.gltf:2: invalid JSON at column 10"},
        {"'asset':{}", "this is not glTF"},
        {"'nodes':{}", "a.gltf: \"nodes\" must be an array"},
        {"'nodes':[7]", "nodes[0]: it must be an object"},
        {"'nodes':[{'mesh':1}]", "nodes[0]: \"mesh\" names meshes[1], but the file has 1"},
        {"'nodes':[{'mesh':-1}]", "nodes[0]: \"mesh\" must be an index"},
        {"'nodes':[{'scale':[1,1]}]", "nodes[0]: \"scale\" must hold 3 numbers"},
        {"'nodes':[{'children':[1]},{'children':[0]}]", "nodes[1]: nodes[0] is reached twice"},
        {"'nodes':[{'mesh':0,'scale':[1e30,1,1]}]", "mesh \"square\": vertex 1 is not a finite"},
        {"'nodes':[{}]", "holds no triangles"},
        {"'scenes':[]", "no \"scenes\""},
        {"'buffers':[{'uri':'square.bin','byteLength':93}]", "buffers[0]: \"byteLength\" is 93"},
        {"'buffers':[{'uri':'data:;base64,A!','byteLength':1}]", "buffers[0]: the data URI"},
        {"'buffers':[{'byteLength':92}]", "buffers[0]: \"uri\" is missing"},
        {"'bufferViews':[{'buffer':0,'byteOffset':4294967290,'byteLength':92}]",
         "bufferViews[0]: 92 bytes from offset 4294967290"},
        {"'bufferViews':[{'buffer':0,'byteLength':92,'byteStride':4}]", "accessors[0]: elements"},
        {POSITIONS("'bufferView':0,'count':8"), "accessors[0]: 8 elements run past the 92 bytes"},
        {POSITIONS("'count':4000000000"), "accessors[0]: 4000000000 elements are more than"},
        {POSITIONS("'count':0"), "accessors[0]: \"count\" must be at least 1"},
        {POSITIONS("'count':1,'type':'VEC9'"), "accessors[0]: \"type\" is missing or unknown"},
        {POSITIONS("'count':1,'sparse':{'count':2,'values':{'bufferView':0},"
                   "'indices':{'bufferView':0,'byteOffset':80,'componentType':5123}}"),
         "accessors[0]: a sparse index is 1, but there are 1"},
        {"'accessors':[{'componentType':5126,'count':3,'type':'VEC3'},{'bufferView':0,"
         "'byteOffset':80,'componentType':5123,'count':6,'type':'SCALAR'}]," PRIMITIVE(
             "'indices':1"),
         "meshes[0].primitives[0]: index 4 is 3, but there are 3 vertices"},
        {PRIMITIVE("'indices':1"), "primitives[0]: the indices must be unsigned scalars"},
        {PRIMITIVE("'mode':7"), "primitives[0]: mode 7 is unknown"},
        {PRIMITIVE("'material':0"), "\"material\" names materials[0], but the file has 0"},
        {PRIMITIVE("'targets':[{'NORMAL':2}]"), "NORMAL has 6 elements, but POSITION has 4"},
        {PRIMITIVE("'attributes':{'POSITION':1}"), "POSITION is VEC2, but must be VEC3"},
        {"'materials':[{'pbrMetallicRoughness':{'baseColorTexture':{'index':0}}}]",
         "materials[0]: \"index\" names textures[0]"},
        {"'extensions':{'KHR_lights_punctual':{'lights':[{'type':'area'}]}},"
         "'nodes':[{'extensions':{'KHR_lights_punctual':{'light':0}}}]",
         "lights[0]: \"type\" must be point"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        desk_write_gltf(d, "a.gltf", BUFFER VIEW ACCESSORS MESH ONE_NODE ",%s", cases[i][0]);
        desk_refuse(d, "a.gltf", EXI_ERROR_INPUT, cases[i][1]);
    }
}

static void what_cannot_be_read_is_refused_by_name(void **state)
{
    desk *d = *state;
    desk_write_gltf(d, "a.gltf", "'extensionsRequired':['ACME_splines']");
    desk_refuse(d, "a.gltf", EXI_ERROR_UNSUPPORTED, "requires the extension ACME_splines");
    desk_write_gltf(d, "a.gltf", "'asset':{'version':'1.0'}");
    desk_refuse(d, "a.gltf", EXI_ERROR_UNSUPPORTED, "glTF 1.0 cannot be read");
    desk_write_gltf(d, "a.gltf", "'buffers':[{'uri':'file://square.bin','byteLength':1}]");
    desk_refuse(d, "a.gltf", EXI_ERROR_UNSUPPORTED, "buffers[0]: file://square.bin is a URL");
    desk_write_gltf(d, "a.gltf", BUFFER "'nodes':[]");
    desk_refuse(d, "a.gltf", EXI_ERROR_FILE, "square.bin: cannot read: No such file");
    desk_refuse(d, "gone.glb", EXI_ERROR_FILE, "gone.glb: cannot read: No such file");
    desk_refuse(d, ".", EXI_ERROR_FILE, "it is a folder");
    desk_write_text(d, "a.blend", "BLENDER");
    desk_refuse(d, "a.blend", EXI_ERROR_UNSUPPORTED, "a.blend: unknown kind of file");
    desk_write_text(d, "a.glb", "");
    desk_refuse(d, "a.glb", EXI_ERROR_INPUT, "a.glb: the file is empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(nodes_place_and_mirror_instances),
        desk_test(a_deep_chain_of_nodes_loads),
        desk_test(strips_and_fans_keep_their_winding),
        desk_test(quantised_interleaved_and_sparse_accessors),
        desk_test(textures_samplers_and_transforms),
        desk_test(images_that_cannot_be_used),
        desk_test(lamps_and_cameras),
        desk_test(a_glb_loads_only_while_whole),
        desk_test(faults_are_named_with_their_place),
        desk_test(what_cannot_be_read_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
