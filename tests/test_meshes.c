/* Faulty meshes, and what a mesh can ask of a bake: its own coordinates, its own texel scale, or
 * no lightmap at all. */
#include "tests/support/studio.h"

#include <stdio.h>
#include <string.h>

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0}, ORIGIN = {0, 0, 0};

typedef struct warnings {
    int count;
    char text[4096];
} warnings;

static void note_warning(void *user, const char *message)
{
    warnings *w = user;
    const size_t used = strlen(w->text);
    (void)snprintf(w->text + used, sizeof w->text - used, "%s\n", message);
    w->count++;
}

static studio open_watched(uint32_t resolution, warnings *w)
{
    studio s = studio_open(resolution);
    *w = (warnings){0};
    s.options.quality = EXI_QUALITY_DRAFT;
    s.options.threads = 1;
    s.options.monitor = (exi_monitor){.warning = note_warning, .user = w};
    return s;
}

/* A unit square that faces up, at (x, y, 0). */
static exi_mesh square(const char *name, uint32_t material, double x, double y)
{
    static const float positions[] = {0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 0, 0};
    static const uint32_t indices[] = {0, 1, 2, 0, 2, 3};
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.name = name;
    mesh.material = material;
    mesh.vertex_count = 4;
    mesh.triangle_count = 2;
    mesh.positions = positions;
    mesh.indices = indices;
    mesh.transform[12] = x;
    mesh.transform[13] = y;
    return mesh;
}

static void add(studio *s, exi_mesh mesh)
{
    exi_error error;
    assert_ok(exi_scene_add_mesh(s->scene, &mesh, &error), &error);
}

static void assert_refused(studio *s, const char *words)
{
    studio_commit(s);
    exi_error error;
    assert_int_equal(exi_bake_scene(s->scene, &s->options, &s->bake, &error), EXI_ERROR_INPUT);
    assert_non_null(strstr(error.message, words));
    studio_close(s);
}

/* Copies of a panel: exact, cut along the other diagonal, and cut finer. One that faces the other
 * way is no copy. */
static void doubled_emitter_gives_its_light_once(void **state)
{
    (void)state;
    static const uint32_t other_diagonal[] = {1, 2, 3, 1, 3, 0};
    for (int kind = 0; kind < 4; kind++) {
        warnings w;
        studio s = open_watched(64, &w);
        const uint32_t glowing = studio_grey(&s, 0, 1);
        add(&s, square("Floor", studio_grey(&s, 0, 0), 0, 0));
        exi_mesh panel = square("Panel", glowing, 0, 1);
        panel.flipped = true;
        add(&s, panel);
        panel.name = "Copy";
        panel.indices = kind == 1 ? other_diagonal : panel.indices;
        panel.flipped = kind != 3;
        if (kind == 2)
            studio_grid(&s, glowing, UP, exi_v3(1, 0, 0), exi_v3(0, 0, 1), 3);
        else
            add(&s, panel);
        studio_bake(&s);
        /* Pi times the form factor to a unit square, from 1 below its middle. */
        const double root = sqrt(0.2), expected = 4 * root * atan(root);
        assert_near(studio_irradiance(&s, exi_v3(0.5f, 0, 0.5f), UP).x, expected, 0.01 * expected);
        assert_int_equal(w.count, kind != 3);
        assert_true(kind == 3 ||
                    strstr(w.text, kind == 2 ? "18 triangles are doubled, in object 2"
                                             : "2 triangles are doubled, in \"Copy\""));
        studio_close(&s);
    }
}

static void doubled_walls_reflect_once(void **state)
{
    (void)state;
    warnings w;
    studio s = open_watched(48, &w);
    for (int copy = 0; copy < 2; copy++)
        studio_room(&s, studio_grey(&s, 0.5f, copy ? 1 : 0), ORIGIN, exi_v3(1, 2, 3));
    studio_room(&s, studio_grey(&s, 0.5f, 0), ORIGIN, exi_v3(1, 2, 3));
    s.options.quality = EXI_QUALITY_STANDARD;
    studio_bake(&s);
    for (uint32_t t = 0; t < s.scene->triangle_count; t++)
        assert_near(studio_irradiance_at(&s, t, (exi_vec2){0.3f, 0.3f}).x, 2 * EXI_PI, 0.15);
    assert_non_null(strstr(w.text, "doubled"));
    studio_close(&s);
}

static void faces_without_area_get_one_warning_for_all(void **state)
{
    (void)state;
    static const uint32_t collapsed[] = {0, 1, 1, 2, 2, 2};
    warnings w;
    studio s = open_watched(16, &w);
    add(&s, square("Floor", EXI_NONE, 0, 0));
    for (int i = 0; i < 20; i++) {
        exi_mesh mesh = square(i == 7 ? "Worst" : "Bad", studio_grey(&s, 0.5f, 9), 0, 0.5);
        mesh.indices = collapsed;
        mesh.triangle_count = i == 7 ? 2 : 1;
        add(&s, mesh);
    }
    studio_sky(&s, 1);
    studio_bake(&s);
    assert_near(studio_irradiance_at(&s, 0, (exi_vec2){0.3f, 0.3f}).x, EXI_PI, 1e-3);
    assert_string_equal(w.text,
                        "21 triangles have no area and no light, in \"Bad\" and \"Worst\"\n");
    studio_close(&s);
}

static void room_wound_inside_out_is_named_and_can_be_flipped(void **state)
{
    (void)state;
    static const float corners[] = {1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1};
    static const uint32_t outward[] = {0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4,
                                       2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5};
    for (int i = 0; i < 4; i++) {
        warnings w;
        studio s = open_watched(96, &w);
        exi_mesh room = square("Room", studio_grey(&s, 0, 0), 0, 0);
        room.vertex_count = 6;
        room.triangle_count = 8;
        room.positions = room.normals = corners;
        room.indices = outward;
        room.flipped = i % 2;
        room.transform[0] = i / 2 ? -1 : 1;
        add(&s, room);
        studio_lamp(&s, EXI_LAMP_POINT, ORIGIN, DOWN, 1);
        studio_sky(&s, 10);
        studio_bake(&s);
        assert_near(studio_irradiance_at(&s, 0, (exi_vec2){1.0f / 3, 1.0f / 3}).x,
                    room.flipped ? 3 : 10 * EXI_PI, 0.03);
        assert_near(exi_dot(s.scene->normals[2], UP), room.flipped ? -1 : 1, 1e-6);
        assert_int_equal(w.count, !room.flipped);
        assert_true(room.flipped || strstr(w.text, "the backs of \"Room\""));
        studio_close(&s);
    }
}

static void mesh_can_only_cast_shadows(void **state)
{
    (void)state;
    warnings w;
    studio s = open_watched(32, &w);
    exi_mesh roof = square("Roof", studio_grey(&s, 0, 0), 0.5, 1);
    roof.shadows_only = true;
    add(&s, roof);
    add(&s, square("Floor", roof.material, 0, 0));
    studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, 1);
    studio_bake(&s);
    float uvs[6];
    assert_int_equal(exi_bake_triangle_uvs(s.bake, 1, uvs), EXI_NONE);
    assert_int_equal(exi_bake_triangle_uvs(s.bake, 2, uvs), 0);
    assert_int_equal(s.bake->atlas.chart[0], EXI_NONE);
    assert_true(s.bake->info.coverage > 0.85);
    assert_near(studio_irradiance(&s, exi_v3(0.4f, 0, 0.5f), UP).x, 1, 1e-4);
    assert_near(studio_irradiance(&s, exi_v3(0.6f, 0, 0.5f), UP).x, 0, 1e-4);
    studio_close(&s);

    s = open_watched(32, &w);
    roof.material = EXI_NONE;
    add(&s, roof);
    studio_sky(&s, 1);
    assert_refused(&s, "nothing to bake");
}

static void texel_scale_holds_even_for_tiles_that_touch(void **state)
{
    (void)state;
    const float scales[] = {1, 3, 0.5f};
    warnings w;
    studio s = open_watched(128, &w);
    for (int i = 0; i < 3; i++) {
        exi_mesh mesh = square("Tile", EXI_NONE, i, 0);
        mesh.texel_scale = scales[i];
        add(&s, mesh);
    }
    exi_mesh bad = square("Bad", EXI_NONE, 0, 0);
    bad.texel_scale = 0;
    assert_int_equal(exi_scene_add_mesh(s.scene, &bad, NULL), EXI_ERROR_INPUT);
    s.options.texel_size = 0.05f;
    studio_sky(&s, 1);
    studio_bake(&s);
    for (uint32_t i = 0; i < 3; i++) {
        float uvs[6];
        exi_bake_triangle_uvs(s.bake, 2 * i, uvs);
        assert_near(128 * hypotf(uvs[2] - uvs[0], uvs[3] - uvs[1]), 20 * scales[i], 0.1);
    }
    studio_close(&s);
}

/* The second square is mirrored on the page, and in the scene. */
static void given_coordinates_are_kept_and_overlaps_counted(void **state)
{
    (void)state;
    for (int overlap = 0; overlap < 2; overlap++) {
        const float left = overlap ? 0.25f : 0.625f;
        const float uvs[2][8] = {{0, 0, 0, 0.5f, 0.5f, 0.5f, 0.5f, 0},
                                 {1, 0, 1, 1, left, 1, left, 0}};
        warnings w;
        studio s = open_watched(64, &w);
        for (int i = 0; i < 2; i++) {
            exi_mesh mesh = square(i ? "B" : "A", EXI_NONE, 3 * i, 0);
            mesh.transform[0] = i ? -1 : 1;
            mesh.lightmap_uvs = uvs[i];
            add(&s, mesh);
        }
        studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0.5f, 1, 0.5f), DOWN, 1);
        s.options.keep_uv = true;
        studio_bake(&s);
        float kept[6];
        assert_int_equal(exi_bake_triangle_uvs(s.bake, 2, kept), 0);
        assert_memory_equal(kept, uvs[1], sizeof kept);
        assert_int_equal(s.bake->info.charts, 2);
        assert_int_equal(s.bake->info.overlapping_texels, overlap ? 16 * 32 : 0);
        assert_int_equal(w.count, overlap);
        assert_true(!overlap || strstr(w.text, "512 texels, in \"A\" and \"B\""));
        assert_near(studio_irradiance(&s, exi_v3(0.3f, 0, 0.5f), UP).x, pow(1.04, -1.5), 0.003);
        assert_near(studio_irradiance(&s, exi_v3(2.7f, 0, 0.5f), UP).x, pow(5.84, -1.5), 0.001);
        studio_close(&s);
    }
}

static void coordinates_that_cannot_be_kept_are_refused(void **state)
{
    (void)state;
    const float tiled[8] = {0, 0, 0, 2, 2, 2, 2, 0}, broken[8] = {NAN}, blank[8] = {0};
    const float *uvs[] = {NULL, tiled, broken, blank};
    const char *causes[] = {"\"A\" has no lightmap coordinates", "(0, 2), which lie outside",
                            "\"A\": triangle 0", "cover no area"};
    for (int i = 0; i < 4; i++) {
        warnings w;
        studio s = open_watched(16, &w);
        exi_mesh mesh = square("A", EXI_NONE, 0, 0);
        mesh.lightmap_uvs = uvs[i];
        add(&s, mesh);
        studio_sky(&s, 1);
        s.options.keep_uv = true;
        assert_refused(&s, causes[i]);
    }
}

/* The gazebo's own atlas is sound. Each mesh of Bevy's box was made for a lightmap of its own. */
static void coordinates_from_a_file_are_kept(void **state)
{
    (void)state;
    warnings w;
    studio s = open_watched(32, &w);
    exi_scene_free(s.scene);
    exi_error error;
    assert_ok(exi_scene_load(DATA_PATH("unwrapped.obj"), NULL, &s.scene, &error), &error);
    studio_sky(&s, 1);
    s.options.keep_uv = true;
    studio_bake(&s);
    float uvs[6];
    exi_bake_triangle_uvs(s.bake, 0, uvs);
    assert_near(uvs[0], 0.125, 1e-6);
    assert_near(uvs[1], 0.875, 1e-6);
    assert_int_equal(s.bake->info.overlapping_texels, 0);
    assert_near(studio_irradiance_at(&s, 0, (exi_vec2){0.3f, 0.3f}).x, EXI_PI, 0.01);
    studio_close(&s);
}

static void other_peoples_coordinates_are_kept(void **state)
{
    (void)state;
    const char *files[] = {"gazebo/gazebo.obj", "bevy-cornell/CornellBox.glb"};
    for (int i = 0; i < 2; i++) {
        char path[4096];
        outside_path_or_skip(files[i], path, sizeof path);
        warnings w;
        studio s = open_watched(96, &w);
        exi_scene_free(s.scene);
        exi_error error;
        assert_ok(exi_scene_load(path, NULL, &s.scene, &error), &error);
        studio_sky(&s, 1);
        s.options.keep_uv = true;
        studio_bake(&s);
        assert_int_equal(s.bake->info.overlapping_texels, 0);
        assert_null(strstr(w.text, "overlap"));
        studio_close(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doubled_emitter_gives_its_light_once),
        cmocka_unit_test(doubled_walls_reflect_once),
        cmocka_unit_test(faces_without_area_get_one_warning_for_all),
        cmocka_unit_test(room_wound_inside_out_is_named_and_can_be_flipped),
        cmocka_unit_test(mesh_can_only_cast_shadows),
        cmocka_unit_test(texel_scale_holds_even_for_tiles_that_touch),
        cmocka_unit_test(given_coordinates_are_kept_and_overlaps_counted),
        cmocka_unit_test(coordinates_that_cannot_be_kept_are_refused),
        cmocka_unit_test(coordinates_from_a_file_are_kept),
        cmocka_unit_test(other_peoples_coordinates_are_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
