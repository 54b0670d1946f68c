/* OBJ, FBX and Collada as the common exporters mean them. */
#include "engine/material/bsdf.h"
#include "io/gltf/document.h"
#include "tests/support/folders.h"
#include "tests/support/studio.h"

#include <stdio.h>
#include <string.h>

static desk *with_assimp(void **state)
{
#ifndef EXI_HAVE_ASSIMP
    skip();
#endif
    return *state;
}

static exi_scene *load_data(desk *d, const char *name)
{
    char path[512];
    snprintf(path, sizeof path, "%s/%s", DATA_PATH("blender_room"), name);
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.monitor = desk_monitor(d);
    exi_scene *scene;
    assert_ok(exi_scene_load(path, &options, &scene, &d->error), &d->error);
    assert_string_equal(d->warnings, "");
    return scene;
}

/* tests/tools/blender_room.py made these files. */
static void a_room_from_blender_bakes_alike_in_four_formats(void **state)
{
    desk *d = with_assimp(state);
    const char *const files[] = {"room.glb", "room.obj", "room.fbx", "room.dae"};
    const exi_vec3 places[][2] = {{{0.5f, 0.05f, 0}, {0, 1, 0}},
                                  {{1, 2.5f, 0.8f}, {0, -1, 0}},
                                  {{-2, 1.2f, -0.5f}, {1, 0, 0}},
                                  {{0, 1.2f, 1.5f}, {0, 0, -1}}};
    exi_vec3 first[4];
    for (size_t f = 0; f < 4; f++) {
        studio s = studio_open(96);
        exi_scene_free(s.scene);
        s.scene = load_data(d, files[f]);
        s.options.patches = 4000;
        studio_bake(&s);
        for (size_t i = 0; i < 4; i++) {
            const exi_vec3 light = studio_irradiance(&s, places[i][0], places[i][1]);
            first[i] = f == 0 ? light : first[i];
            assert_true(light.z > 0.05f);
            for (int c = 0; c < 3; c++)
                assert_near(exi_axis(light, c) / exi_axis(first[i], c), 1, 0.03);
        }
        studio_close(&s);
    }
}

static void assert_same(const double a[3], const double b[3])
{
    for (int axis = 0; axis < 3; axis++)
        assert_near(a[axis], b[axis], 1e-4);
}

static void assert_has_lamp(const exi_scene *scene, const exi_lamp *wanted)
{
    const exi_lamp *lamp = scene->lamps;
    while (strcmp(lamp->name, wanted->name) != 0)
        require(++lamp < scene->lamps + scene->lamp_count);
    assert_int_equal(lamp->kind, wanted->kind);
    assert_same(lamp->position, wanted->position);
    if (lamp->kind != EXI_LAMP_POINT)
        assert_same(lamp->direction, wanted->direction);
    for (int c = 0; c < 3; c++)
        assert_near(lamp->intensity[c], wanted->intensity[c], 1e-4);
    assert_near(lamp->inner_angle, wanted->inner_angle, 1e-3);
    assert_near(lamp->outer_angle, wanted->outer_angle, 1e-3);
}

static void lamps_and_cameras_are_those_of_the_gltf(void **state)
{
    desk *d = with_assimp(state);
    exi_scene *truth = load_data(d, "lamps.glb");
    for (int f = 0; f < 2; f++) {
        exi_scene *scene = load_data(d, f ? "lamps.fbx" : "lamps.dae");
        assert_int_equal(scene->lamp_count, 3);
        for (uint32_t i = 0; i < truth->lamp_count; i++)
            assert_has_lamp(scene, &truth->lamps[i]);
        require(scene->camera_count == 1);
        const exi_camera *camera = scene->cameras, *wanted = truth->cameras;
        assert_same(camera->position, wanted->position);
        assert_same(camera->forward, wanted->forward);
        assert_same(camera->up, wanted->up);
        assert_near(camera->fov_y, wanted->fov_y, 1e-4);
        assert_near(camera->aspect, wanted->aspect, 1e-4);
        exi_scene_free(scene);
    }
    exi_scene_free(truth);
}

#define INSTANCE                                                                                   \
    "<instance_geometry url='#g'><bind_material><technique_common><instance_material symbol='s' "  \
    "target='#m'/></technique_common></bind_material></instance_geometry>"

/* The geometry is a triangle with the corners 0, X and Y. */
static const exi_scene *load_collada(desk *d, const char *tool, const char *shader,
                                     const char *nodes)
{
    char text[4096];
    snprintf(text, sizeof text,
             "<COLLADA version='1.4.1'><asset><contributor><authoring_tool>%s</authoring_tool>"
             "</contributor></asset><library_lights><light id='l'><technique_common><point><color>"
             "2 2 2</color></point></technique_common></light></library_lights><library_effects>"
             "<effect id='e'><profile_COMMON><technique sid='t'>%s</technique></profile_COMMON>"
             "</effect></library_effects><library_materials><material id='m'><instance_effect "
             "url='#e'/></material></library_materials><library_geometries><geometry id='g'><mesh>"
             "<source id='p'><float_array id='f' count='9'>0 0 0 1 0 0 0 1 0</float_array>"
             "<technique_common><accessor source='#f' count='3' stride='3'><param name='X'/>"
             "<param name='Y'/><param name='Z'/></accessor></technique_common></source>"
             "<vertices id='v'><input semantic='POSITION' source='#p'/></vertices><triangles "
             "count='1' material='s'><input semantic='VERTEX' source='#v' offset='0'/><p>0 1 2</p>"
             "</triangles></mesh></geometry></library_geometries><library_visual_scenes>"
             "<visual_scene id='s'>%s</visual_scene></library_visual_scenes><scene>"
             "<instance_visual_scene url='#s'/></scene></COLLADA>",
             tool, shader, nodes);
    desk_write_text(d, "a.dae", text);
    return desk_load(d, "a.dae");
}

#define GREY "<diffuse><color>.5 .5 .5 1</color></diffuse>"

static exi_bsdf lobes_of(const exi_scene *scene)
{
    return exi_bsdf_at(scene, 0, (exi_vec2){0, 0});
}

static void collada_has_only_the_gloss_that_it_states(void **state)
{
    desk *d = with_assimp(state);
    const char *node = "<node>" INSTANCE "</node>";
    exi_bsdf bsdf = lobes_of(load_collada(d, "", "<phong>" GREY "</phong>", node));
    assert_vector(bsdf.diffuse, 0.5, 0.5, 0.5);
    assert_vector(bsdf.gloss, 0, 0, 0);
    bsdf = lobes_of(load_collada(
        d, "", "<blinn>" GREY "<specular><color>.4 .4 .4 1</color></specular></blinn>", node));
    assert_vector(bsdf.gloss, 0.4, 0.4, 0.4);
    bsdf = lobes_of(load_collada(d, "SketchUp 23.1", "<lambert>" GREY "</lambert>", node));
    assert_near(bsdf.diffuse.x, 0.21404, 1e-4);
}

static void collada_nodes_go_by_their_names_which_may_repeat(void **state)
{
    desk *d = with_assimp(state);
    const exi_scene *scene = load_collada(d, "", "<lambert/>",
                                          "<node id='ID7' name='floor'>" INSTANCE
                                          "</node><node id='ID8'>" INSTANCE "</node>"
                                          "<node id='ID9' name='floor'><translate>0 5 "
                                          "0</translate><instance_light url='#l'/></node>");
    assert_string_equal(scene->objects[0].name, "floor");
    assert_string_equal(scene->objects[1].name, "ID8");
    require(scene->lamp_count == 1);
    assert_near(scene->lamps[0].position[1], 5, 1e-6);
    assert_near(scene->lamps[0].intensity[0], 2, 1e-6);
    assert_holds(d->warnings, "its lamps have no units");
}

static void any_matrix_becomes_nodes_that_gltf_allows(void **state)
{
    desk *d = with_assimp(state);
    const double matrices[][9] = {{1, 0.5, 0, 0, 1, 0, 0, 0, 1},
                                  {0.3, -2, 0.7, 1.1, 0.4, -0.2, 0.5, 0.9, -3},
                                  {-1, 0, 0, 0, -1, 0, 0, 0, 1},
                                  {0, 2, 0, 3, 0, 0, 0, 0, 0},
                                  {1, 1, 2, 0, 1, 1, 1, 0, 1}};
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++) {
        const double *m = matrices[i];
        char nodes[1024];
        snprintf(nodes, sizeof nodes,
                 "<node name='a'><matrix>%g %g %g 0 %g %g %g 0 %g %g %g 0 0 0 0 1</matrix><node>"
                 "<translate>0 0 1</translate>" INSTANCE "</node></node>",
                 m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8]);
        const exi_scene *scene = load_collada(d, "", "<lambert/>", nodes);
        const int x = scene->objects[0].mirrored ? 2 : 1;
        assert_vector(world_corner(scene, 0, 0), m[2], m[5], m[8]);
        assert_vector(world_corner(scene, 0, x), m[2] + m[0], m[5] + m[3], m[8] + m[6]);
        assert_vector(world_corner(scene, 0, 3 - x), m[2] + m[1], m[5] + m[4], m[8] + m[7]);
        const json_t *written = json_object_get(((exi_document *)scene->source)->json, "nodes");
        for (size_t n = 0; n < json_array_size(written); n++)
            assert_null(json_object_get(json_array_get(written, n), "matrix"));
    }
}

static void fbx_keeps_pivots_properties_and_physical_shaders(void **state)
{
    desk *d = with_assimp(state);
    char text[] =
        "FBXHeaderExtension: {\nFBXVersion: 7400\n}\nGlobalSettings: {\nProperties70: {\n"
        "P: 'UnitScaleFactor', 'double', '', '',100\n}\n}\nObjects: {\n"
        "Geometry: 1, 'Geometry::g', 'Mesh' {\nVertices: *9 {\na: 0,0,0,1,0,0,0,1,0\n}\n"
        "PolygonVertexIndex: *3 {\na: 0,1,-3\n}\nLayerElementMaterial: 0 {\n"
        "MappingInformationType: 'AllSame'\nReferenceInformationType: 'IndexToDirect'\n"
        "Materials: *1 {\na: 0\n}\n}\nLayer: 0 {\nLayerElement: {\nType: 'LayerElementMaterial'\n"
        "TypedIndex: 0\n}\n}\n}\n"
        "Model: 2, 'Model::a_LOD0', 'Mesh' {\nVersion: 232\nProperties70: {\n"
        "P: 'ScalingPivot', 'Vector3D', '', '',1,0,0\nP: 'Lcl Scaling', 'Lcl Scaling', '', "
        "'',2,2,2\n"
        "P: 'cast_shadows', 'bool', '', 'U',0\n}\n}\n"
        "Model: 3, 'Model::a_LOD1', 'Mesh' {\nVersion: 232\n}\n"
        "Model: 4, 'Model::hidden', 'Mesh' {\nVersion: 232\nProperties70: {\n"
        "P: 'exclude', 'int', '', 'U',1\n}\n}\n"
        "Material: 5, 'Material::m', '' {\nShadingModel: 'unknown'\nProperties70: {\n"
        "P: 'Maya|baseColor', 'Vector3D', '', '',0.2,0.4,0.6\nP: 'Maya|base', 'float', '', '',0.5\n"
        "P: 'Maya|specularRoughness', 'float', '', '',0.25\n}\n}\n}\n"
        "Connections: {\nC: 'OO',2,0\nC: 'OO',1,2\nC: 'OO',5,2\nC: 'OO',3,0\nC: 'OO',1,3\n"
        "C: 'OO',4,0\nC: 'OO',1,4\n}\n";
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    desk_write_text(d, "a.fbx", text);
    const exi_scene *scene = desk_load(d, "a.fbx");
    require(scene->object_count == 2);
    assert_vector(world_corner(scene, 0, 0), -1, 0, 0);
    assert_int_equal(scene->objects[0].shadows, EXI_SHADOWS_OFF);
    assert_int_equal(scene->objects[1].level, 1);
    assert_vector(exi_load3(exi_scene_material(scene, 0)->base_color), 0.1, 0.2, 0.3);
    assert_near(exi_scene_material(scene, 0)->roughness, 0.25, 1e-6);
}

static void a_texture_takes_the_place_of_an_exporters_colour(void **state)
{
    desk *d = *state;
    desk_write_png(d, "red.png", 1, (const uint8_t[]){255, 0, 0, 255});
    desk_write_text(d, "a.obj", "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    const struct {
        const char *text;
        double red, green;
    } cases[] = {
        {"newmtl m\nillum 4\nKd 0 0 0\nTf 1 1 1\nmap_Kd red.png", 1, 0},
        {"newmtl m\nKd 0 0 0\nmap_Kd lost.png", 0.8, 0.8},
        {"newmtl m\nKd 0.5\nmap_Kd red.png", 0.5, 0},
        {"# Blender MTL File: 'None'\nnewmtl m\nKd 0.8\nmap_Kd red.png", 1, 0},
        {"# 3ds Max Wavefront OBJ Exporter v0.97b\n\nnewmtl m\nKd 0.588\nmap_Kd red.png", 1, 0},
        {"#\n## Alias OBJ Material File\n# Exported from SketchUp\nnewmtl m\nKd 0.5\nKs 0.33",
         0.214041, 0.214041}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        desk_write_text(d, "a.mtl", cases[i].text);
        assert_vector(exi_scene_albedo(desk_load(d, "a.obj"), 0, (exi_vec2){0, 0}), cases[i].red,
                      cases[i].green, cases[i].green);
    }
}

static void map_coordinates_keep_their_millimetres(void **state)
{
    desk *d = *state;
    desk_write_text(d, "a.obj",
                    "v 500000.123 0 5400000.001\nv 500001.124 0 5400000.001\n"
                    "v 500000.123 0 5400001.003\nf 1 2 3\n");
    const exi_scene *scene = desk_load(d, "a.obj");
    assert_vector(exi_sub(scene->high, scene->low), 1.001, 0, 1.002);
    assert_near(scene->origin[2] + scene->low.z, 5400000.001, 1e-5);
    assert_int_equal(d->warning_count, 0);
    desk_write_text(
        with_assimp(state), "a.stl",
        "solid a\nfacet normal 0 0 0\nouter loop\nvertex 500000 0 0\nvertex 500002 0 0\n"
        "vertex 500000 2 0\nendloop\nendfacet\nendsolid a\n");
    desk_load(d, "a.stl");
    assert_holds(d->warnings, "so far from their origin");
}

int main(void)
{
    const struct CMUnitTest tests[] = {desk_test(a_room_from_blender_bakes_alike_in_four_formats),
                                       desk_test(lamps_and_cameras_are_those_of_the_gltf),
                                       desk_test(collada_has_only_the_gloss_that_it_states),
                                       desk_test(collada_nodes_go_by_their_names_which_may_repeat),
                                       desk_test(any_matrix_becomes_nodes_that_gltf_allows),
                                       desk_test(fbx_keeps_pivots_properties_and_physical_shaders),
                                       desk_test(a_texture_takes_the_place_of_an_exporters_colour),
                                       desk_test(map_coordinates_keep_their_millimetres)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
