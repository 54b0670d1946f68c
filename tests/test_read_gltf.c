/* glTF beyond plain meshes: poses, instances, compression, extras, limits and strangers' files. */
#include "io/gltf/document.h"
#include "io/support/limits.h"
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef EXI_HAVE_MESHOPT
#include <meshoptimizer.h>
#endif

/* Accessors: positions, two sets of UVs, joints, weights, and inverse bind matrices. */
static const struct {
    float positions[9], uvs[2][6];
    uint8_t joints[12];
    float weights[12], binds[2][16];
    char rest[8];
} DATA = {{0, 0, 0, 1, 0, 0, 0, 1, 0},
          {{0, 0, 1, 0, 0, 1}, {0.5f, 0.5f, 1, 0.5f, 0.5f, 1}},
          {0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0},
          {1, 0, 0, 0, 0.5f, 0.5f, 0, 0, 1, 0, 0, 0},
          {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1},
           {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -1, 1}},
          "private"};

#define ACCESSORS                                                                                  \
    "'accessors':[{'bufferView':0,'componentType':5126,'count':3,'type':'VEC3'},"                  \
    "{'bufferView':0,'byteOffset':36,'componentType':5126,'count':3,'type':'VEC2'},"               \
    "{'bufferView':0,'byteOffset':60,'componentType':5126,'count':3,'type':'VEC2'},"               \
    "{'bufferView':0,'byteOffset':84,'componentType':5121,'count':3,'type':'VEC4'},"               \
    "{'bufferView':0,'byteOffset':96,'componentType':5126,'count':3,'type':'VEC4'},"               \
    "{'bufferView':0,'byteOffset':144,'componentType':5126,'count':2,'type':'MAT4'}],"
#define VIEW "'bufferViews':[{'buffer':0,'byteLength':280}],"
#define START "'buffers':[{'uri':'a.bin','byteLength':280}]," VIEW ACCESSORS
#define MESH "'meshes':[{'primitives':[{'attributes':{'POSITION':0}}]}],"
#define ONE_NODE "'nodes':[{'mesh':0}],'scenes':[{'nodes':[0]}]"

static desk *with_data(void **state)
{
    desk_write(*state, "a.bin", &DATA, sizeof DATA);
    return *state;
}

static void morphs_and_skins_take_their_default_pose(void **state)
{
    desk *d = with_data(state);
    desk_write_gltf(d, "a.gltf",
                    START "'meshes':[{'weights':[0.5],'primitives':[{'attributes':{'POSITION':0,"
                          "'JOINTS_0':3,'WEIGHTS_0':4},'targets':[{'POSITION':0}]}]}],"
                          "'skins':[{'joints':[2,3],'inverseBindMatrices':5}],'nodes':[{'mesh':0},"
                          "{'mesh':0,'skin':0,'weights':[1],'translation':[9,9,9]},"
                          "{'translation':[0,2,0],'children':[3]},{'translation':[0,0,5]}],"
                          "'scenes':[{'nodes':[0,1,2]}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_vector(world_corner(scene, 0, 1), 1.5, 0, 0);
    assert_vector(world_corner(scene, 1, 0), 0, 2, 0);
    assert_vector(world_corner(scene, 1, 1), 2, 2, 2);
    assert_vector(world_corner(scene, 1, 2), 0, 4, 4);
    assert_int_equal(d->warning_count, 0);
}

static void gpu_instances_become_nodes(void **state)
{
    desk *d = with_data(state);
    desk_write_gltf(d, "a.gltf",
                    START MESH
                    "'extensionsRequired':['EXT_mesh_gpu_instancing'],'nodes':[{'mesh':0,"
                    "'scale':[2,2,2],'extensions':{'EXT_mesh_gpu_instancing':"
                    "{'attributes':{'TRANSLATION':0}}}}],'scenes':[{'nodes':[0]}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_int_equal(scene->object_count, 3);
    assert_vector(world_corner(scene, 2, 1), 2, 2, 0);
    assert_null(json_object_get(((exi_document *)scene->source)->json, "extensionsRequired"));
}

static void meshopt_is_decoded(void **state)
{
#ifdef EXI_HAVE_MESHOPT
    desk *d = *state;
    uint8_t packed[1024];
    const size_t size = meshopt_encodeVertexBuffer(packed, sizeof packed, &DATA, 70, 4);
    desk_write(d, "packed.bin", packed, size);
    const int counts[] = {70, 500, 1000000, 70};
    const char *tag = ",'extensions':{'EXT_meshopt_compression':{'fallback':true}}";
    for (int i = 0; i < 4; i++) {
        desk_write_gltf(
            d, "a.gltf",
            "'extensionsRequired':['EXT_meshopt_compression'],'buffers':[{'uri':"
            "'packed.bin','byteLength':%zu},{'byteLength':280%s}],"
            "'bufferViews':[{'buffer':1,"
            "'byteLength':280,'extensions':{'EXT_meshopt_compression':{'buffer':0,"
            "'byteLength':%zu,'byteStride':4,'count':%d,'mode':'ATTRIBUTES'}}}]," ACCESSORS MESH
                ONE_NODE,
            size, i < 3 ? tag : "", size, counts[i]);
        if (counts[i] == 70)
            assert_vector(world_corner(desk_load(d, "a.gltf"), 0, 2), 0, 1, 0);
        else
            desk_refuse(d, "a.gltf", EXI_ERROR_INPUT, i == 1 ? "is damaged" : "cannot hold");
    }
#else
    (void)state;
    skip();
#endif
}

static void a_later_least_version_is_refused(void **state)
{
    const char text[] = "{\"asset\":{\"version\":\"2.1\",\"minVersion\":\"2.1\"}}";
    desk_write(*state, "a.gltf", text, strlen(text));
    desk_refuse(*state, "a.gltf", EXI_ERROR_UNSUPPORTED, "needs glTF 2.1");
}

static void draco_is_decoded(void **state)
{
    desk *d = *state;
#ifndef EXI_HAVE_DRACO
    skip();
#endif
    assert_ok(exi_scene_load(DATA_PATH("draco_cube.gltf"), NULL, &d->scene, &d->error), &d->error);
    assert_near(d->scene->area, 6, 0.01);
    for (uint32_t t = 0; t < 12; t++)
        assert_near(exi_dot(d->scene->facets[t].normal,
                            d->scene->normals[d->scene->triangles[t].vertex[0]]),
                    1, 0.01);
}

static void extras_flips_and_scales(void **state)
{
    desk *d = with_data(state);
    desk_write_gltf(
        d, "a.gltf",
        START "'materials':[{'name':'glow','emissiveFactor':[1,1,1]}],'meshes':[{'primitives':[{"
              "'attributes':{'POSITION':0,'TEXCOORD_0':1,'TEXCOORD_1':2},'material':0}]}],"
              "'extensions':{'KHR_lights_punctual':{'lights':[{'type':'point'}]}},'nodes':["
              "{'children':[1,2],'extras':{'texel_scale':2,'shadows_only':1,'light_group':'hall'}},"
              "{'mesh':0,'extras':{'shadows_only':false,'flipped':true}},"
              "{'extensions':{'KHR_lights_punctual':{'light':0}}},{'mesh':0,'name':'far',"
              "'translation':[0,0,1],'extras':{'flipped':'no'}}],'scenes':[{'nodes':[0,3]}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_true(scene->objects[0].texel_scale == 2 && !scene->objects[0].shadows_only);
    assert_true(scene->facets[0].normal.z == -1 && scene->facets[1].normal.z == 1);
    assert_string_equal(scene->lamps[0].group, "hall");
    assert_string_equal(exi_scene_material(scene, 0)->group, "hall");
    assert_string_equal(exi_scene_material(scene, 1)->group, "glow");
    assert_near(scene->objects[1].lightmap_uvs[0].x, 0.5, 0);
    assert_holds(d->warnings, "nodes[3]: the extra \"flipped\" is not");

    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.lamp_scale = 3;
    options.emission_scale = 5;
    options.flips = (const char *const[]){"far", "near"};
    options.flip_count = 1;
    exi_scene_free(d->scene);
    assert_ok(exi_scene_load(d->path, &options, &d->scene, &d->error), &d->error);
    assert_vector(exi_v3(d->scene->lamps->intensity[0], d->scene->materials->emission[0],
                         d->scene->facets[1].normal.z),
                  3, 5, -1);
    exi_scene_free(d->scene);
    options.flip_count = 2;
    assert_int_equal(exi_scene_load(d->path, &options, &d->scene, &d->error), EXI_ERROR_INPUT);
    assert_holds(d->error.message, "no object named \"near\"");
}

static void blenders_habits_are_pointed_out(void **state)
{
    desk *d = with_data(state);
    /* The later "asset" replaces the first. */
#define FROM_BLENDER START MESH "'asset':{'version':'2.0','generator':'Khronos glTF Blender I/O'},"
    desk_write_gltf(d, "a.gltf", FROM_BLENDER ONE_NODE);
    desk_load(d, "a.gltf");
    assert_holds(d->warnings, "Punctual Lights");
    desk_write_gltf(d, "a.gltf",
                    FROM_BLENDER
                    "'materials':[{'emissiveFactor':[1,1,1]}],'extensions':{"
                    "'KHR_lights_punctual':{'lights':[{'type':'point','intensity':5435}]}},"
                    "'nodes':[{'mesh':0,'extensions':{'KHR_lights_punctual':"
                    "{'light':0}}}],'scenes':[{'nodes':[0]}]");
    desk_load(d, "a.gltf");
    assert_holds(d->warnings, "--lamp-scale 1/683");
}

static void other_files_are_not_carried_off(void **state)
{
    desk *d = with_data(state);
    desk_write_text(d, "notes.bin", "private");
    desk_write_text(d, "notes.png", "\x89PNG\r\n\x1a\nprivate");
    desk_write_gltf(
        d, "a.gltf",
        "'buffers':[{'uri':'a.bin','byteLength':280},{'uri':'notes.bin','byteLength':7}],"
        "'bufferViews':[{'buffer':0,'byteLength':280},{'buffer':1,'byteLength':7}],"
        "'images':[{'uri':'notes.png'},{'bufferView':1}]," ACCESSORS MESH ONE_NODE);
    const exi_document *document = desk_load(d, "a.gltf")->source;
    assert_memory_equal(document->buffers.items[0].content.data + 272, (char[8]){0}, 8);
    assert_memory_equal(document->buffers.items[1].content.data, (char[7]){0}, 7);
    assert_int_equal(document->images.items[0].content.size, 0);
    assert_int_equal(document->images.items[1].content.size, 0);

    assert_int_equal(mkdir(desk_path(d, "gift"), 0700), 0);
    desk_write(d, "diary.txt", &DATA, sizeof DATA);
    desk_write(d, "gift/.key", &DATA, sizeof DATA);
    assert_int_equal(symlink("../diary.txt", desk_path(d, "gift/link.bin")), 0);
    const char *const uris[] = {"../diary.txt", "%2e%2e/diary.txt", "link.bin", ".key", "../a.bin"};
    for (size_t i = 0; i < 5; i++) {
        desk_write_gltf(d, "gift/a.gltf",
                        "'buffers':[{'uri':'%s','byteLength':280}]," VIEW ACCESSORS MESH ONE_NODE,
                        uris[i]);
        if (i < 4)
            desk_refuse(d, "gift/a.gltf", EXI_ERROR_INPUT, "does not look like part of the model");
        else
            assert_int_equal(desk_load(d, "gift/a.gltf")->triangle_count, 1);
    }
}

static void limits_are_named(void **state)
{
    desk *d = with_data(state);
    char deep[EXI_MAX_JSON_DEPTH + 1] = {0};
    memset(deep, '[', EXI_MAX_JSON_DEPTH);
    desk_write_gltf(d, "a.gltf", "'extras':%s", deep);
    desk_refuse(d, "a.gltf", EXI_ERROR_LIMIT, "JSON nests at most 256 deep");
    /* A strip of 60,000 triangles, 5,000 times over, from accessors that take no room. */
    desk_write_gltf(
        d, "a.gltf",
        "'accessors':[{'componentType':5126,'count':60002,'type':'VEC3'},"
        "{'componentType':5126,'count':5000,'type':'VEC3'}],'meshes':[{'primitives':"
        "[{'attributes':{'POSITION':0},'mode':5}]}],'nodes':[{'mesh':0,'extensions':{"
        "'EXT_mesh_gpu_instancing':{'attributes':{'SCALE':1}}}}],'scenes':[{'nodes':[0]}]");
    desk_refuse(d, "a.gltf", EXI_ERROR_LIMIT, "triangles, counting each instance");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(morphs_and_skins_take_their_default_pose),
        desk_test(gpu_instances_become_nodes),
        desk_test(meshopt_is_decoded),
        desk_test(a_later_least_version_is_refused),
        desk_test(draco_is_decoded),
        desk_test(extras_flips_and_scales),
        desk_test(blenders_habits_are_pointed_out),
        desk_test(other_files_are_not_carried_off),
        desk_test(limits_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
