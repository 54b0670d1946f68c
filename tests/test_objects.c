/* Objects as game scenes have them: hidden, left out, casting no shadow, or at several levels of
 * detail. */
#include "tests/support/command.h"
#include "tests/support/folders.h"
#include "tests/support/reference.h"
#include "tests/support/studio.h"

#include <stdio.h>
#include <string.h>

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0}, ORIGIN = {0, 0, 0};

/* Mesh 0 is a level square from -1 to 1, and light 0 a point. */
static void write_nodes(desk *d, const char *nodes, const char *roots)
{
    const float corners[6][3] = {{-1, 0, -1}, {-1, 0, 1}, {1, 0, -1},
                                 {1, 0, -1},  {-1, 0, 1}, {1, 0, 1}};
    desk_write(d, "a.bin", corners, sizeof corners);
    desk_write_gltf(d, "a.gltf",
                    "'buffers':[{'uri':'a.bin','byteLength':72}],"
                    "'bufferViews':[{'buffer':0,'byteLength':72}],"
                    "'accessors':[{'bufferView':0,'componentType':5126,'count':6,'type':'VEC3'}],"
                    "'meshes':[{'primitives':[{'attributes':{'POSITION':0}}]}],"
                    "'extensions':{'KHR_lights_punctual':{'lights':[{'type':'point'}]}},"
                    "'nodes':[%s],'scenes':[{'nodes':[%s]}]",
                    nodes, roots);
}

#define LAMP "'extensions':{'KHR_lights_punctual':{'light':0}}"

static void hidden_and_excluded_nodes_take_all_below_them_out(void **state)
{
    desk *d = *state;
    const char *const ways[] = {"'extensions':{'KHR_node_visibility':{'visible':false}}",
                                "'extras':{'exclude':true}"};
    for (size_t i = 0; i < 2; i++) {
        char nodes[512];
        snprintf(nodes, sizeof nodes,
                 "{'mesh':0,'extensions':{'KHR_node_visibility':{}}},{'children':[2,3],%s},"
                 "{'mesh':0,'extras':{'exclude':false}},{" LAMP "}",
                 ways[i]);
        write_nodes(d, nodes, "0,1");
        desk_write_text(d, "a.json", "{\"version\":1,\"models\":[{\"file\":\"a.gltf\"}]}");
        for (int merged = 0; merged < 2; merged++) {
            const exi_scene *scene = desk_load(d, merged ? "a.json" : "a.gltf");
            assert_int_equal(scene->object_count, 1);
            assert_int_equal(scene->lamp_count, 0);
        }
    }
}

static void excluded_objects_pass_through_to_the_baked_scene(void **state)
{
    desk *d = *state;
    write_nodes(d, "{'name':'Floor','mesh':0},{'name':'UCX_Roof','mesh':0,'translation':[0,1,0]}",
                "0,1");
    char scene[512];
    snprintf(scene, sizeof scene, "%s", desk_path(d, "a.gltf"));
    command_result result;
    run_exitance(&result, "bake", scene, "-o", desk_path(d, "out"), "--exclude", "UCX_*",
                 "--exclude", "Typo*", "--sun", "0,1,0:1,1,1", "--resolution", "8", "--quality",
                 "draft", "--threads", "1");
    assert_int_equal(result.status, 0);
    assert_holds(result.err, "no object's name fits \"Typo*\"");
    const exi_scene *baked = desk_load(d, "out/scene.glb");
    assert_int_equal(baked->object_count, 1);
    assert_string_equal(baked->objects[0].name, "Floor");
    const exi_bytes file = desk_read(d, "out/scene.glb");
    assert_holds((const char *)file.data + 20, "UCX_Roof");
    free(file.data);
}

static void levels_are_found_by_name_and_by_extension(void **state)
{
    desk *d = *state;
    write_nodes(d,
                "{'name':'Crate_LOD1','mesh':0},{'name':'Crate_LOD0','mesh':0},"
                "{'name':'Crate_lod2','children':[3]},{'name':'Lid','mesh':0},"
                "{'name':'Rock.001','mesh':0},{'name':'Rock_LOD1.001','mesh':0},"
                "{'name':'Alone_LOD1','mesh':0},"
                "{'name':'Tree','mesh':0,'extensions':{'MSFT_lod':{'ids':[8]}}},"
                "{'name':'Far','mesh':0}",
                "0,1,2,4,5,6,7");
    desk_write_text(d, "a.json", "{\"version\":1,\"models\":[{\"file\":\"a.gltf\"}]}");
    const bool coarse[] = {true, false, true, false, true, false, false, true};
    for (int merged = 0; merged < 2; merged++) {
        const exi_scene *scene = desk_load(d, merged ? "a.json" : "a.gltf");
        assert_int_equal(scene->object_count, 8);
        assert_int_equal(scene->level_count, 4);
        for (uint32_t i = 0; i < 8; i++)
            assert_int_equal(scene->objects[i].level > 0, coarse[i]);
    }
}

static exi_object *last_object(const studio *s)
{
    return &s->scene->objects[s->scene->object_count - 1];
}

/* Changes the objects from `first` on. */
static void set_level(const studio *s, uint32_t first, uint32_t group, uint32_t level)
{
    for (exi_object *o = &s->scene->objects[first]; o <= last_object(s); o++) {
        o->lod_group = group;
        o->lod_level = level;
    }
}

static float light_on(const studio *s, float x, float y, float z)
{
    return studio_irradiance(s, exi_v3(x, y, z), UP).x;
}

static void levels_do_not_shade_one_another(void **state)
{
    (void)state;
    studio s = studio_open(96);
    const uint32_t black = studio_grey(&s, 0, 0);
    studio_floor(&s, black, 8);
    /* Level 1 lies inside level 0, and level 2 round it. */
    const float halves[] = {1, 0.8f, 1.6f};
    for (uint32_t level = 0; level < 3; level++) {
        const uint32_t first = s.scene->object_count;
        const float half = halves[level];
        studio_box(&s, black, exi_v3(-half, 2 - half, -half), exi_v3(half, 2 + half, half));
        set_level(&s, first, 1, level);
    }
    studio_lamp(&s, EXI_LAMP_SUN, ORIGIN, DOWN, 3);
    studio_sky(&s, 1 / EXI_PI_F);
    studio_bake(&s);
    for (int level = 0; level < 3; level++)
        assert_near(light_on(&s, 0.2f, 2 + halves[level], 0.1f), 4, 0.04);
    assert_near(light_on(&s, 0, 0, 0), 1 - rectangle_irradiance(-1, 1, -1, 1, 1) / EXI_PI, 0.03);
    assert_true(light_on(&s, 1.35f, 0, 0) > 3.5f);
    studio_close(&s);
}

static void a_coarse_level_is_shaded_by_itself_and_by_its_neighbours_finest(void **state)
{
    (void)state;
    studio s = studio_open(64);
    const uint32_t black = studio_grey(&s, 0, 0);
    const exi_vec3 x = {2, 0, 0}, z = {0, 0, 2};
    studio_quad(&s, black, exi_v3(0, -1, 0), z, x);
    set_level(&s, 0, 1, 0);
    studio_quad(&s, black, ORIGIN, z, exi_scale(x, 3));
    studio_quad(&s, black, UP, z, x);
    set_level(&s, 1, 1, 1);
    studio_quad(&s, black, exi_v3(2, 1, 0), z, x);
    set_level(&s, 3, 2, 0);
    studio_quad(&s, black, exi_v3(4, 1, 0), z, x);
    set_level(&s, 4, 2, 1);
    studio_lamp(&s, EXI_LAMP_SUN, ORIGIN, DOWN, 1);
    studio_bake(&s);
    assert_near(light_on(&s, 1, -1, 1), 1, 0.01);
    assert_near(light_on(&s, 1, 0, 1), 0, 0.01);
    assert_near(light_on(&s, 3, 0, 1), 0, 0.01);
    assert_near(light_on(&s, 5, 0, 1), 1, 0.01);
    studio_close(&s);
}

/* In a closed room whose walls glow with L and reflect half, E is 2 pi L everywhere. */
static void light_passes_what_casts_no_shadow(void **state)
{
    (void)state;
    const char *const solvers[] = {"gauss-seidel", "cg"};
    for (int i = 0; i < 2; i++) {
        studio s = studio_open(48);
        s.options.solver = solvers[i];
        s.options.patches = 600;
        studio_room(&s, studio_grey(&s, 0.5f, 1), exi_v3(-2, 0, -2), exi_v3(2, 3, 2));
        studio_quad(&s, studio_grey(&s, 0, 0), exi_v3(-1.5f, 0.3f, -1.5f), exi_v3(0, 0, 3),
                    exi_v3(3, 0, 0));
        last_object(&s)->shadows = EXI_SHADOWS_OFF;
        studio_bake(&s);
        assert_near(light_on(&s, 0, 0, 0), 2 * EXI_PI, 0.12);
        assert_near(light_on(&s, 0, 0.3f, 0), 2 * EXI_PI, 0.12);
        studio_close(&s);
    }
}

static void cameras_see_what_casts_no_shadow(void **state)
{
    (void)state;
    studio s = studio_open(32);
    studio_floor(&s, studio_grey(&s, 0.5f, 0), 4);
    studio_quad(&s, studio_grey(&s, 0.25f, 0), exi_v3(0, 1, -2), exi_v3(0, 0, 4), exi_v3(2, 0, 0));
    last_object(&s)->shadows = EXI_SHADOWS_OFF;
    studio_quad(&s, studio_grey(&s, 0, 0), exi_v3(-2, 1.5f, -2), exi_v3(0, 0, 4), exi_v3(4, 0, 0));
    set_level(&s, 2, 1, 1);
    s.scene->objects[0].lod_group = 1;
    studio_lamp(&s, EXI_LAMP_SUN, ORIGIN, exi_v3(-1, -1, 0), EXI_PI_F * sqrtf(2));
    studio_commit(&s);
    const exi_camera camera = {sizeof camera,    .position = {0, 2, 0}, .forward = {0, -1, 0},
                               .up = {0, 0, -1}, .orthographic = true,  .height = 0.5f};
    for (exi_render_mode mode = 0; exi_render_mode_name(mode); mode++) {
        exi_render_options options;
        exi_render_options_init(&options, sizeof options);
        options.mode = mode;
        options.width = 4;
        options.height = options.threads = 1;
        options.camera = &camera;
        options.bake = &s.options;
        options.ambient[0] = 0;
        exi_render *render;
        exi_error error;
        assert_ok(exi_render_scene(s.scene, &options, &render, &error), &error);
        assert_near(exi_render_pixels(render, EXI_COMPONENT_ALL)[3], 0.5, 0.01);
        assert_near(exi_render_pixels(render, EXI_COMPONENT_ALL)[6], 0.25, 0.01);
        exi_render_free(render);
    }
    studio_close(&s);
}

static float light_under_sheet(float height, exi_shadows shadows)
{
    studio s = studio_open(32);
    studio_floor(&s, studio_grey(&s, 0, 0), 4);
    const uint32_t sheet = studio_grey(&s, 0, 0);
    s.scene->materials[sheet].alpha = 0.5f;
    s.scene->materials[sheet].alpha_mode = EXI_ALPHA_BLEND;
    studio_quad(&s, sheet, exi_v3(-1, height, -1), exi_v3(0, 0, 2), exi_v3(2, 0, 0));
    last_object(&s)->shadows = shadows;
    studio_lamp(&s, EXI_LAMP_SUN, ORIGIN, DOWN, 1);
    studio_bake(&s);
    assert_near(light_on(&s, 0.1f, height, 0), 1, 0.01);
    const float under = light_on(&s, 0.1f, 0, 0);
    studio_close(&s);
    return under;
}

static void a_decal_does_not_shadow_its_surface(void **state)
{
    (void)state;
    assert_near(light_under_sheet(0.001f, EXI_SHADOWS_AUTO), 1, 0.01);
    assert_near(light_under_sheet(0.01f, EXI_SHADOWS_AUTO), 1, 0.01);
    assert_near(light_under_sheet(0.3f, EXI_SHADOWS_AUTO), 0.5, 0.01);
    assert_true(light_under_sheet(0.01f, EXI_SHADOWS_ON) < 0.6f);
}

static void a_lamp_in_a_bulb_is_named_unless_light_passes(void **state)
{
    desk *d = *state;
    for (exi_shadows shadows = EXI_SHADOWS_ON; shadows <= EXI_SHADOWS_OFF; shadows++) {
        studio s = studio_open(48);
        s.options.monitor = desk_monitor(d);
        studio_room(&s, studio_grey(&s, 0, 0), exi_v3(-2, 0, -2), exi_v3(2, 3, 2));
        studio_sphere(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 2, 0), 0.04f, 6);
        last_object(&s)->shadows = shadows;
        studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0, 2, 0), DOWN, 8);
        studio_bake(&s);
        assert_near(light_on(&s, 0, 0, 0), shadows == EXI_SHADOWS_ON ? 0 : 2, 0.04);
        assert_int_equal(strstr(d->warnings, "lamp 0 is shut inside") != NULL,
                         shadows == EXI_SHADOWS_ON);
        studio_close(&s);
    }
}

static void a_lamp_between_a_wall_and_its_shade_is_not_shut_in(void **state)
{
    desk *d = *state;
    studio s = studio_open(32);
    s.options.monitor = desk_monitor(d);
    const uint32_t grey = studio_grey(&s, 0.5f, 0);
    studio_room(&s, grey, exi_v3(0, 0, -2), exi_v3(4, 3, 2));
    studio_box(&s, grey, exi_v3(0.1f, 1.85f, -0.15f), exi_v3(0.11f, 2.15f, 0.15f));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0.05f, 2, 0), DOWN, 8);
    studio_bake(&s);
    assert_null(strstr(d->warnings, "shut inside"));
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(hidden_and_excluded_nodes_take_all_below_them_out),
        desk_test(excluded_objects_pass_through_to_the_baked_scene),
        desk_test(levels_are_found_by_name_and_by_extension),
        cmocka_unit_test(levels_do_not_shade_one_another),
        cmocka_unit_test(a_coarse_level_is_shaded_by_itself_and_by_its_neighbours_finest),
        cmocka_unit_test(light_passes_what_casts_no_shadow),
        cmocka_unit_test(cameras_see_what_casts_no_shadow),
        cmocka_unit_test(a_decal_does_not_shadow_its_surface),
        desk_test(a_lamp_in_a_bulb_is_named_unless_light_passes),
        desk_test(a_lamp_between_a_wall_and_its_shade_is_not_shut_in)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
