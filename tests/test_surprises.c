/* Input that could bake wrong in silence: it is read rightly, or named in a warning or an error. */
#include "engine/material/bsdf.h"
#include "engine/scene/object_list.h"
#include "io/gltf/document.h"
#include "tests/support/command.h"
#include "tests/support/folders.h"

#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A triangle that faces +Z, whose corners all follow joint 0. */
#define TRIANGLE                                                                                   \
    "'buffers':[{'uri':'a.bin','byteLength':96}],'bufferViews':[{'buffer':0,'byteLength':96}],"    \
    "'accessors':[{'bufferView':0,'componentType':5126,'count':3,'type':'VEC3'},"                  \
    "{'bufferView':0,'byteOffset':36,'componentType':5126,'count':3,'type':'VEC4'},"               \
    "{'bufferView':0,'byteOffset':84,'componentType':5121,'count':3,'type':'VEC4'}],"              \
    "'meshes':[{'primitives':[{'attributes':{'POSITION':0,'WEIGHTS_0':1,'JOINTS_0':2},"            \
    "'material':0}]}],"
#define ONE_NODE "'nodes':[{'mesh':0}],'scenes':[{'nodes':[0]}]"

static desk *with_triangle(void **state)
{
    const float data[24] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
    desk_write(*state, "a.bin", data, sizeof data);
    return *state;
}

static exi_status load_with(desk *d, const char *path, exi_load_options options)
{
    options.monitor = desk_monitor(d);
    exi_scene_free(d->scene);
    return exi_scene_load(path, &options, &d->scene, &d->error);
}

static void webp_is_decoded(void **state)
{
    desk *d = *state;
    const exi_status status =
        load_with(d, DATA_PATH("exporters/webp_used.gltf"), (exi_load_options){.strict = true});
#ifdef EXI_HAVE_WEBP
    assert_ok(status, &d->error);
    require(d->scene->image_count == 1);
    const exi_vec3 color = exi_image_pixel(d->scene->images, 0, 0);
    assert_true(color.x > 0.9f && color.y + color.z < 0.02f);
#else
    assert_int_equal(status, EXI_ERROR_UNSUPPORTED);
#endif
}

static void a_texture_that_cannot_be_decoded_gives_a_warning(void **state)
{
    desk *d = with_triangle(state);
    desk_write_text(d, "a.ktx2", "\xabKTX 20\xbb\r\n\x1a\n");
    desk_write_png(d, "red.png", 1, (const uint8_t[]){255, 0, 0, 255});
    for (int fallback = 1; fallback >= 0; fallback--) {
        desk_write_gltf(d, "a.gltf",
                        TRIANGLE
                        "'extensionsRequired':['KHR_texture_basisu'],'images':[{'uri':"
                        "'a.ktx2'},{'uri':'red.png'}],'textures':[{%s'extensions':{"
                        "'KHR_texture_basisu':{'source':0}}}],'materials':[{"
                        "'pbrMetallicRoughness':{'baseColorTexture':{'index':0}}}]," ONE_NODE,
                        fallback ? "'source':1," : "");
        assert_near(exi_scene_albedo(desk_load(d, "a.gltf"), 0, (exi_vec2){0}).y, !fallback, 0);
        assert_int_equal(d->warning_count, !fallback);
    }
    assert_holds(d->warnings, "a.ktx2: image/ktx2 cannot be decoded");
    assert_int_equal(load_with(d, desk_path(d, "a.gltf"), (exi_load_options){.strict = true}),
                     EXI_ERROR_UNSUPPORTED);
}

static void extensions_win_over_their_fallbacks(void **state)
{
    desk *d = with_triangle(state);
    desk_write_gltf(d, "a.gltf",
                    TRIANGLE "'materials':[{'emissiveFactor':[1,1,1],'extensions':{"
                             "'KHR_materials_unlit':{}},'pbrMetallicRoughness':{"
                             "'baseColorFactor':[0.5,0.25,0,1]}}]," ONE_NODE);
    assert_vector(exi_scene_emission(desk_load(d, "a.gltf"), 0, (exi_vec2){0}), 0, 0, 0);
    assert_vector(exi_bsdf_at(d->scene, 0, (exi_vec2){0}).diffuse, 0.5, 0.25, 0);

    /* A smooth metal, whose colour is in the specular texture alone. */
    desk_write_png(d, "gold.png", 1, (const uint8_t[]){255, 188, 137, 255});
    const char *const models[] = {
        "'diffuseFactor':[0.2,0.4,0.6,1],'specularFactor':[0,0,0]",
        "'diffuseFactor':[0,0,0,1],'specularGlossinessTexture':{'index':0}"};
    for (int i = 0; i < 2; i++) {
        desk_write_gltf(d, "a.gltf",
                        TRIANGLE "'images':[{'uri':'gold.png'}],'textures':[{'source':0}],"
                                 "'materials':[{'pbrMetallicRoughness':{},'extensions':{"
                                 "'KHR_materials_pbrSpecularGlossiness':{%s}}}]," ONE_NODE,
                        models[i]);
        const exi_bsdf bsdf = exi_bsdf_at(desk_load(d, "a.gltf"), 0, (exi_vec2){0});
        assert_near(bsdf.diffuse.y, i ? 0 : 0.4, 0.005);
        assert_near(bsdf.gloss.y, i ? 0.503 : 0, 0.005);
        assert_near(bsdf.gloss.z, i ? 0.25 : 0, 0.005);
    }
}

static void a_mirrored_skin_stays_the_right_way_out(void **state)
{
    desk *d = with_triangle(state);
    desk_write_gltf(d, "a.gltf",
                    TRIANGLE
                    "'materials':[{}],'skins':[{'joints':[2]}],'scenes':[{'nodes':[0]}],"
                    "'nodes':[{'scale':[-1,1,1],'children':[1,2]},{'mesh':0,'skin':0},{}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_vector(scene->facets[0].normal, 0, 0, 1);
    assert_near(scene->origin[0] + scene->low.x, -1, 1e-6);
}

static void animated_weights_follow_the_instances(void **state)
{
    desk *d = *state;
    assert_ok(load_with(d, DATA_PATH("exporters/instanim.gltf"), (exi_load_options){0}), &d->error);
    const json_t *json = ((exi_document *)d->scene->source)->json;
    const json_t *nodes = json_object_get(json, "nodes");
    const json_t *channels =
        json_object_get(json_array_get(json_object_get(json, "animations"), 0), "channels");
    assert_true(json_array_size(channels) > 1);
    for (size_t i = 0; i < json_array_size(channels); i++) {
        const json_t *node = exi_json_find(json_array_get(channels, i), "target", "node", NULL);
        assert_non_null(json_object_get(json_array_get(nodes, exi_json_index(node, 99)), "mesh"));
    }
}

static void a_sky_takes_the_main_layer_or_names_its_choice(void **state)
{
    desk *d = *state;
    const char *const files[] = {DATA_PATH("exporters/layers.exr"),
                                 DATA_PATH("exporters/parts.exr"),
                                 DATA_PATH("exporters/unnamed.exr")};
    assert_ok(exi_scene_create("", &d->scene, &d->error), &d->error);
    for (size_t i = 0; i < 3; i++) {
        const exi_load_options options = {.monitor = desk_monitor(d)};
        assert_ok(exi_scene_load_sky_with(d->scene, files[i], 1, 0, &options, &d->error),
                  &d->error);
        assert_true(d->scene->sky.x > 0.1f);
        assert_int_equal(d->warning_count, i == 2);
    }
    assert_holds(d->warnings, "so \"a\" is taken");
}

static void a_room_in_millimetres_gets_a_hint_and_a_scale(void **state)
{
    desk *d = *state;
    desk_write_text(d, "a.obj", "v 0 0 0\nv 4000 0 0\nv 0 2500 3000\nf 1 2 3\n");
    desk_write_text(d, "a.json",
                    "{\"version\":1,\"models\":[{\"file\":\"a.obj\"}],"
                    "\"lamps\":[{\"position\":[0,2000,0],\"radius\":50}]}");
    desk_load(d, "a.json");
    assert_holds(d->warnings, "millimetres, use --scale 0.001");
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.scale = 0.001f;
    assert_ok(load_with(d, desk_path(d, "a.json"), options), &d->error);
    assert_int_equal(d->warning_count, 0);
    assert_vector(world_corner(d->scene, 0, 2), 0, 2.5, 3);
    assert_near(d->scene->lamps[0].position[1], 2, 1e-6);
    assert_near(d->scene->lamps[0].radius, 0.05, 1e-6);
}

static void warnings_name_each_object_once(void **state)
{
    desk *d = with_triangle(state);
    desk_write_gltf(d, "a.gltf",
                    TRIANGLE "'materials':[{'name':'Oak'}],'scenes':[{'nodes':[0,3,4]}],'nodes':["
                             "{'name':'Chair','children':[1,2]},{'mesh':0},{'mesh':0},{'mesh':0},"
                             "{'name':'Chair','mesh':0}]");
    const exi_scene *scene = desk_load(d, "a.gltf");
    assert_string_equal(exi_list_objects(scene, (const double[]){1, 1, 2.5, 1}).names,
                        "\"Chair\" and \"nodes[3] of Oak\"");
    const exi_load_options options = {.flips = (const char *[]){"nodes[3] of Oak"},
                                      .flip_count = 1};
    assert_ok(load_with(d, desk_path(d, "a.gltf"), options), &d->error);
    assert_true(d->scene->objects[2].flipped && !d->scene->objects[1].flipped);
}

static void a_zeroed_struct_is_honoured(void **state)
{
    desk *d = *state;
    desk_write_yard(d);
    assert_ok(load_with(d, desk_path(d, "yard.gltf"), (exi_load_options){0}), &d->error);
    assert_near(d->scene->lamps[0].intensity[0], 2, 0);
    exi_bake *bake;
    assert_ok(exi_bake_scene(d->scene, &(exi_bake_options){.resolution = 32, .patches = 32}, &bake,
                             &d->error),
              &d->error);
    assert_int_equal(bake->info.resolution, 32);
    exi_bake_free(bake);
}

static void limits_come_before_memory(void **state)
{
    desk *d = *state;
    desk_write_text(d, "a.glb", "glTF");
    assert_int_equal(truncate(desk_path(d, "a.glb"), (off_t)5 << 30), 0);
    desk_refuse(d, "a.glb", EXI_ERROR_LIMIT, "at most 4 GiB");
    command_result result;
    run_exitance(&result, "render", "a.glb", "-o", "a.png", "--patches", "100000000");
    assert_int_equal(result.status, 2);
    assert_holds(result.err, "to 67108864");
}

/* The sanitizers cannot start under a cap. */
static void a_cap_on_addresses_does_not_hang_the_command(void **state)
{
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    skip();
#endif
    const pid_t child = fork();
    if (child == 0) {
        execlp("sh", "sh", "-c", "ulimit -v 400000; ulimit -t 10; exec \"$0\" --version >/dev/null",
               EXI_BINARY_DIR "/exitance", NULL);
        _exit(127);
    }
    int status;
    require(waitpid(child, &status, 0) == child);
    assert_int_equal(status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(webp_is_decoded),
        desk_test(a_texture_that_cannot_be_decoded_gives_a_warning),
        desk_test(extensions_win_over_their_fallbacks),
        desk_test(a_mirrored_skin_stays_the_right_way_out),
        desk_test(animated_weights_follow_the_instances),
        desk_test(a_sky_takes_the_main_layer_or_names_its_choice),
        desk_test(a_room_in_millimetres_gets_a_hint_and_a_scale),
        desk_test(warnings_name_each_object_once),
        desk_test(a_zeroed_struct_is_honoured),
        desk_test(limits_come_before_memory),
        cmocka_unit_test(a_cap_on_addresses_does_not_hang_the_command)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
