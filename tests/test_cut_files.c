/* scene.glb with cut triangles, sheets and kept instances, and reading such a bake back. */
#include "tests/support/folders.h"

#include "engine/render/baked.h"
#include "io/gltf/accessor.h"

#include <stdio.h>
#include <string.h>

/* A skinned, coloured floor from -2 to 2 with a morph target, and a double-sided fence across it at
 * x = 0.5. Each attribute is linear in x. */
static void write_floor(desk *d, const char *name, float edge)
{
    struct {
        float positions[12][3], rises[6][3], weights[6][4];
        uint8_t joints[6][4], colors[6][4];
    } data = {.positions = {{-2, 0, -2},
                            {-2, 0, 2},
                            {edge, 0, 2},
                            {-2, 0, -2},
                            {edge, 0, 2},
                            {2, 0, -2},
                            {0.5f, 0, -3},
                            {0.5f, 0, 3},
                            {0.5f, 1, 3},
                            {0.5f, 0, -3},
                            {0.5f, 1, 3},
                            {0.5f, 1, -3}}};
    for (int i = 0; i < 6; i++) {
        const bool right = data.positions[i][0] > 0;
        data.rises[i][1] = right;
        data.weights[i][0] = 1;
        data.joints[i][0] = right;
        memset(data.colors[i], right ? 255 : 0, 4);
    }
    desk_write(d, "floor.bin", &data, sizeof data);
    desk_write_gltf(
        d, name,
        "'buffers':[{'uri':'floor.bin','byteLength':360}],"
        "'bufferViews':[{'buffer':0,'byteLength':360}],'accessors':["
        "{'bufferView':0,'componentType':5126,'count':6,'type':'VEC3'},"
        "{'bufferView':0,'byteOffset':72,'componentType':5126,'count':6,'type':'VEC3'},"
        "{'bufferView':0,'byteOffset':144,'componentType':5126,'count':6,'type':'VEC3'},"
        "{'bufferView':0,'byteOffset':216,'componentType':5126,'count':6,'type':'VEC4'},"
        "{'bufferView':0,'byteOffset':312,'componentType':5121,'count':6,'type':'VEC4'},"
        "{'bufferView':0,'byteOffset':336,'componentType':5121,'count':6,'type':'VEC4',"
        "'normalized':true}],'materials':[{'doubleSided':true}],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0,'WEIGHTS_0':3,'JOINTS_0':4,"
        "'COLOR_0':5},'targets':[{'POSITION':2}]}]},"
        "{'primitives':[{'attributes':{'POSITION':1},'material':0}]}],"
        "'skins':[{'joints':[2,3]}],'scenes':[{'nodes':[0,1,4]}],"
        "'nodes':[{'name':'floor','mesh':0,'skin':0},{'mesh':1},{},{},{'children':[2,3]}]");
}

static exi_bake *bake_and_write(desk *d, const char *name, exi_bake_options options)
{
    desk_load(d, name);
    assert_ok(exi_scene_set_sky(d->scene, (const float[]){1, 1, 1}, NULL), NULL);
    options.cut_triangles = true;
    options.resolution = 48;
    exi_bake *bake;
    assert_ok(exi_bake_scene(d->scene, &options, &bake, &d->error), &d->error);
    assert_ok(exi_bake_write(bake, desk_path(d, "out"), NULL, &d->error), &d->error);
    return bake;
}

static exi_scene *load_other(desk *d, const char *name)
{
    exi_scene *scene;
    assert_ok(exi_scene_load(desk_path(d, name), NULL, &scene, &d->error), &d->error);
    return scene;
}

static void assert_comes_back(desk *d, const exi_bake *bake, const char *folder)
{
    exi_bake *copy;
    assert_ok(exi_bake_load(d->scene, desk_path(d, folder), NULL, &copy, &d->error), &d->error);
    for (uint32_t side = 0; side < 2 * d->scene->triangle_count; side++) {
        assert_int_equal(exi_baked_has_map(copy, side), exi_baked_has_map(bake, side));
        for (uint32_t i = 0; i < 16 && exi_baked_has_map(bake, side); i++) {
            const exi_vec2 at = exi_sample_triangle(exi_sample_2d(side, i));
            assert_near(exi_baked_irradiance(copy, side, at).x,
                        exi_baked_irradiance(bake, side, at).x, 0.01);
        }
    }
    exi_bake_free(copy);
}

static void open_attribute(exi_item attributes, const char *name, exi_accessor *accessor)
{
    require(exi_accessor_open(exi_item_link(attributes, name, "accessors"), accessor));
}

static void cuts_carry_colours_skins_and_morph_targets(void **state)
{
    desk *d = *state;
    write_floor(d, "floor.gltf", 2);
    exi_bake *bake = bake_and_write(d, "floor.gltf", tiny_bake_options());
    exi_scene *written = load_other(d, "out/scene.glb");
    assert_int_equal(bake->info.back_triangles, 2);
    assert_int_equal(written->triangle_count, 4 + 2 + bake->info.added_triangles);
    assert_false(written->materials[written->objects[1].material].double_sided);

    exi_reader reader = {written->source, &d->error, EXI_OK};
    const exi_item primitive = exi_item_primitive(exi_reader_item(&reader, "meshes", 0), 0);
    const exi_item attributes = exi_item_child(primitive, "attributes");
    exi_accessor positions, colors, joints, weights, rises;
    open_attribute(attributes, "POSITION", &positions);
    open_attribute(attributes, "COLOR_0", &colors);
    open_attribute(attributes, "JOINTS_0", &joints);
    open_attribute(attributes, "WEIGHTS_0", &weights);
    require(exi_accessor_open(
        exi_item_follow(
            primitive, "POSITION",
            json_object_get(json_array_get(exi_item_array(primitive, "targets"), 0), "POSITION"),
            "accessors"),
        &rises));
    uint32_t at_fence = 0;
    for (uint32_t v = 0; v < positions.count; v++) {
        const float share = (exi_accessor_value(&positions, v, 0) + 2) / 4;
        float second_joint = 0, sum = 0;
        for (uint32_t c = 0; c < 4; c++) {
            second_joint += exi_accessor_value(&joints, v, c) * exi_accessor_value(&weights, v, c);
            sum += exi_accessor_value(&weights, v, c);
        }
        assert_near(sum, 1, 1e-6);
        assert_near(second_joint, share, 1e-6);
        assert_near(exi_accessor_value(&colors, v, 1), share, 1e-6);
        assert_near(exi_accessor_value(&rises, v, 1), share, 1e-6);
        at_fence += fabsf(share - 0.625f) < 1e-4f;
    }
    assert_true(at_fence >= 6);
    exi_scene_free(written);
    exi_bake_free(bake);
}

static void a_cut_bake_fits_its_scene_and_no_other(void **state)
{
    desk *d = *state;
    write_floor(d, "floor.gltf", 2);
    exi_bake_options options = tiny_bake_options();
    options.groups = true;
    exi_bake *bake = bake_and_write(d, "floor.gltf", options), *copy;
    assert_comes_back(d, bake, "out");
    char from[512];
    snprintf(from, sizeof from, "%s", desk_path(d, "out"));
    assert_ok(exi_bake_mix(from, NULL, 0, desk_path(d, "mixed"), NULL, &d->error), &d->error);
    assert_comes_back(d, bake, "mixed");
    exi_bake_free(bake);

    write_floor(d, "moved.gltf", 2.1f);
    desk_load(d, "moved.gltf");
    assert_int_equal(exi_bake_load(d->scene, from, NULL, &copy, &d->error), EXI_ERROR_INPUT);
    assert_holds(d->error.message, "\"floor\"");
}

/* Three GPU instances of a triangle, and two nodes with the same mesh, of which one mirrors it. */
static void kept_instances_share_one_mesh(void **state)
{
    desk *d = *state;
    const float data[6][3] = {{0, 0, 0}, {0, 0, 1}, {1, 0, 0}, {0, 0, 0}, {0, 0.2f, 0}, {3, 0, 0}};
    desk_write(d, "a.bin", data, sizeof data);
    desk_write_gltf(
        d, "a.gltf",
        "'buffers':[{'uri':'a.bin','byteLength':72}],'bufferViews':[{'buffer':0,'byteLength':72}],"
        "'accessors':[{'bufferView':0,'componentType':5126,'count':3,'type':'VEC3'},"
        "{'bufferView':0,'byteOffset':36,'componentType':5126,'count':3,'type':'VEC3'}],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0}}]}],"
        "'extensionsUsed':['EXT_mesh_gpu_instancing'],'scenes':[{'nodes':[0,1,2]}],'nodes':["
        "{'mesh':0,'extensions':{'EXT_mesh_gpu_instancing':{'attributes':{'TRANSLATION':1}}}},"
        "{'mesh':0,'translation':[3,0.3,0.2]},{'mesh':0,'translation':[4,-0.3,0],'scale':[-2,2,2]}"
        "]");
    exi_bake_options options = tiny_bake_options();
    options.keep_instances = true;
    exi_bake *bake = bake_and_write(d, "a.gltf", options);
    assert_comes_back(d, bake, "out");
    exi_bake_free(bake);

    exi_bytes file = desk_read(d, "out/scene.glb");
    uint32_t length;
    memcpy(&length, file.data + 12, sizeof length);
    json_t *root = json_loadb((const char *)file.data + 20, length, 0, NULL);
    const json_t *nodes = json_object_get(root, "nodes");
    assert_int_equal(json_array_size(json_object_get(root, "meshes")), 1);
    assert_int_equal(json_array_size(nodes), 3);
    assert_non_null(exi_json_find(json_array_get(nodes, 0), "extensions", "EXT_mesh_gpu_instancing",
                                  "attributes", "_LIGHTMAP_SCALE_OFFSET", NULL));
    assert_non_null(
        exi_json_find(json_array_get(nodes, 2), "extras", "lightmap_scale_offset", NULL));
    json_decref(root);
    exi_bytes_free(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(cuts_carry_colours_skins_and_morph_targets),
        desk_test(a_cut_bake_fits_its_scene_and_no_other),
        desk_test(kept_instances_share_one_mesh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
