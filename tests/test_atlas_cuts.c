/* What cutting triangles buys, and that it leaves the mesh sound. */
#include "tests/support/atlas_check.h"
#include "tests/support/studio.h"

#include "base/memory.h"
#include "engine/render/baked.h"

static const exi_vec3 UP = {0, 1, 0};

static studio open_cutting(uint32_t resolution)
{
    studio s = studio_open(resolution);
    s.options.cut_triangles = true;
    s.options.patches = 600;
    s.options.threads = 1;
    return s;
}

static void turn(studio *s, float angle)
{
    s->placement[0] = s->placement[10] = cosf(angle);
    s->placement[8] = sinf(angle);
    s->placement[2] = -sinf(angle);
}

static bool is_on_rim(exi_vec3 a, exi_vec3 b, exi_vec3 low, exi_vec3 high)
{
    return (a.x == b.x && (a.x == low.x || a.x == high.x)) ||
           (a.z == b.z && (a.z == low.z || a.z == high.z));
}

/* Every edge has a twin with the very same ends, but those on the rim of the ground, which is the
 * only surface that is not closed. The faces also tile their triangles, and the page is sound. */
static void assert_watertight(const studio *s)
{
    const exi_faces *faces = &s->bake->atlas.faces;
    exi_vec3(*edges)[2] = exi_alloc(faces->count, 3 * sizeof *edges);
    require(edges);
    for (uint32_t i = 0; i < 3 * faces->count; i++)
        for (uint32_t end = 0; end < 2; end++)
            edges[i][end] = exi_face_corner(s->scene, &faces->items[i / 3], (int)((i + end) % 3));
    for (uint32_t i = 0; i < 3 * faces->count; i++) {
        bool paired = is_on_rim(edges[i][0], edges[i][1], s->scene->low, s->scene->high);
        for (uint32_t k = 0; k < 3 * faces->count && !paired; k++)
            paired = exi_distance(edges[i][0], edges[k][1]) == 0 &&
                     exi_distance(edges[i][1], edges[k][0]) == 0;
        assert_true(paired);
    }
    free(edges);
    for (uint32_t t = 0; t < s->scene->triangle_count; t++) {
        const uint32_t *first = &faces->first[exi_side(t, false)];
        double share = 0;
        for (uint32_t face = first[0]; face < first[1]; face++)
            share += exi_face_share(&faces->items[face]);
        assert_near(share, 1, 1e-5);
    }
    const atlas_faults faults = find_atlas_faults(s->scene, &s->bake->atlas, 0);
    assert_int_equal(faults.unmapped + faults.off_page + faults.shared + faults.overlapping, 0);
}

/* A black hut of walls 2 cm thick, whose roof lies on them. */
static void add_hut(studio *s, uint32_t material, float x, float side)
{
    const float t = 0.02f;
    studio_box(s, material, exi_v3(x - t, 0, -side / 2 - t), exi_v3(x + side + t, 2, side / 2 + t));
    studio_room(s, material, exi_v3(x, -t, -side / 2), exi_v3(x + side, 2 - t, side / 2));
}

static void both_sides_of_a_thin_wall_get_their_own_light(void **state)
{
    (void)state;
    for (int i = 0; i < 6; i++) {
        studio s = open_cutting(128);
        const uint32_t black = studio_grey(&s, 0, 0);
        studio_floor(&s, black, 12);
        turn(&s, 0.7f * (float)i);
        /* Four walls of boxes and a roof, with the floor running on under them. */
        for (int side = -1; side <= 1; side += 2) {
            const float at = 2 * (float)side;
            studio_box(&s, black, exi_v3(at - 0.01f, 0, -2.01f), exi_v3(at + 0.01f, 2, 2.01f));
            studio_box(&s, black, exi_v3(-2.01f, 0, at - 0.01f), exi_v3(2.01f, 2, at + 0.01f));
        }
        studio_box(&s, black, exi_v3(-2.01f, 1.99f, -2.01f), exi_v3(2.01f, 2.1f, 2.01f));
        studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(3, -4, 0), 5);
        studio_bake(&s);
        for (int step = -19; step <= 19; step++) {
            const float along = 0.1f * (float)step;
            assert_near(studio_irradiance(&s, exi_v3(-2.02f, 0, along), UP).x, 4, 0.4);
            assert_near(studio_irradiance(&s, exi_v3(-1.989f, 0, along * 1.045f), UP).x, 0, 0.004);
        }
        if (i == 0)
            assert_watertight(&s);
        studio_close(&s);
    }
}

static void a_house_keeps_its_shadow_on_any_ground(void **state)
{
    (void)state;
    for (int kilometres = 1; kilometres <= 4; kilometres += 3) {
        studio s = open_cutting(128);
        const uint32_t black = studio_grey(&s, 0, 0);
        studio_floor(&s, black, 1000 * (float)kilometres);
        studio_box(&s, black, exi_v3(-3, 0, -3), exi_v3(3, 4, 3));
        add_hut(&s, black, 20, 4);
        studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(1, -1, 0), sqrtf(2));
        studio_bake(&s);
        for (int z = -2; z <= 2; z++) {
            assert_near(studio_irradiance(&s, exi_v3(6.4f, 0, (float)z), UP).x, 0, 0.02);
            assert_near(studio_irradiance(&s, exi_v3(7.6f, 0, (float)z), UP).x, 1, 0.02);
            assert_near(studio_irradiance(&s, exi_v3(19.7f, 0, 0.9f * (float)z), UP).x, 1, 0.02);
        }
        assert_watertight(&s);
        studio_close(&s);
    }
}

static void a_long_strip_is_cut_to_fill_the_page(void **state)
{
    (void)state;
    for (int sized = 0; sized < 2; sized++) {
        studio s = open_cutting(64);
        s.options.quality = EXI_QUALITY_DRAFT;
        s.options.texel_size = sized ? 0.5f : 0;
        studio_quad(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 0, 0), exi_v3(0, 0, 4),
                    exi_v3(400, 0, 0));
        studio_sky(&s, 1);
        studio_bake(&s);
        assert_true(s.bake->info.coverage > 0.6);
        for (uint32_t face = 0; sized && face < s.bake->atlas.faces.count; face++)
            assert_near(exi_atlas_texel_width(&s.bake->atlas, s.scene, face), 0.5, 0.02);
        assert_watertight(&s);
        studio_close(&s);
    }
}

static void a_dim_room_gets_as_many_texels_as_a_bright_one(void **state)
{
    (void)state;
    studio s = open_cutting(96);
    s.options.quality = EXI_QUALITY_DRAFT;
    const uint32_t grey = studio_grey(&s, 0.5f, 0);
    for (int i = 0; i < 2; i++) {
        const float x = 5 * (float)i;
        studio_room(&s, grey, exi_v3(x, 0, 0), exi_v3(x + 4, 3, 4));
        studio_lamp(&s, EXI_LAMP_POINT, exi_v3(x + 2, 2, 2), UP, i ? 1e-3f : 1e3f);
    }
    studio_bake(&s);
    double texels[2] = {0, 0};
    for (uint32_t face = 0; face < s.bake->atlas.faces.count; face++)
        texels[s.bake->atlas.faces.items[face].side >= 24] += atlas_texels(&s.bake->atlas, face);
    assert_near(texels[1] / texels[0], 1, 0.2);
    studio_close(&s);
}

static void sheets_are_lit_on_both_sides_and_solids_pay_nothing(void **state)
{
    (void)state;
    studio s = open_cutting(48);
    const uint32_t single = studio_grey(&s, 0, 0), both = studio_grey(&s, 0, 0);
    s.scene->materials[both].double_sided = true;
    studio_quad(&s, both, exi_v3(-2, 0, -0.5f), UP, exi_v3(0, 0, 1));
    studio_quad(&s, both, exi_v3(2, 0, -0.5f), exi_v3(0, 0, 1), UP);
    studio_box(&s, both, exi_v3(0, 0, 2), exi_v3(1, 1, 3));
    /* A box without a bottom, which stands on the floor. */
    const exi_vec3 corners[] = {{0, 0, -3}, {0, 0, -2}, {1, 0, -2}, {1, 0, -3}, {0, 0, -3}};
    for (int i = 0; i < 4; i++)
        studio_quad(&s, both, corners[i], exi_sub(corners[i + 1], corners[i]), UP);
    studio_quad(&s, both, exi_v3(0, 1, -3), exi_v3(0, 0, 1), exi_v3(1, 0, 0));
    studio_floor(&s, single, 8);
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(-1, -1, 0), 3);
    studio_bake(&s);
    assert_int_equal(s.bake->info.back_triangles, 4);
    for (uint32_t side = 0; side < 8; side++) {
        const bool sunny = exi_side_normal(s.scene, side).x > 0;
        assert_true(exi_baked_has_map(s.bake, side));
        assert_near(exi_baked_irradiance(s.bake, side, (exi_vec2){0.3f, 0.3f}).x,
                    sunny ? 3 / sqrt(2) : 0, 0.01);
    }
    studio_close(&s);
}

/* A mirrored floor under a slanted fence. */
static studio open_fence(void)
{
    static const float positions[] = {-2, 0, -2, -2, 0, 2, 2, 0, 2, 2, 0, -2};
    static const uint32_t indices[] = {0, 1, 2, 0, 2, 3};
    studio s = open_cutting(32);
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.material = studio_grey(&s, 0, 0);
    mesh.positions = positions;
    mesh.indices = indices;
    mesh.vertex_count = 4;
    mesh.triangle_count = 2;
    mesh.transform[0] = -1;
    exi_error error;
    assert_ok(exi_scene_add_mesh(s.scene, &mesh, &error), &error);
    studio_quad(&s, mesh.material, exi_v3(0.5f, 0, -9), exi_v3(0, 0, 18), exi_v3(0, 9, 0));
    s.scene->objects[1].shadows_only = true;
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(3, -4, 0), 5);
    return s;
}

static void the_output_mesh_says_where_each_vertex_came_from(void **state)
{
    (void)state;
    const float xs[] = {-2, -2, 2, 2}, zs[] = {-2, 2, 2, -2};
    studio s = open_fence();
    studio_bake(&s);
    exi_output_mesh *mesh;
    exi_error error;
    assert_int_equal(exi_bake_get_mesh(s.bake, 2, &mesh, &error), EXI_ERROR_ARGUMENT);
    assert_ok(exi_bake_get_mesh(s.bake, 0, &mesh, &error), &error);
    assert_int_equal(mesh->triangle_count, 2 + s.bake->info.added_triangles);
    assert_in_range(mesh->vertex_count, 8, 3 * mesh->triangle_count - 1);
    double lit = 0;
    for (const uint32_t *index = mesh->indices;
         index < mesh->indices + 3 * (size_t)mesh->triangle_count; index += 3) {
        exi_vec2 at[3] = {{0, 0}, {0, 0}, {0, 0}}, uv = {0, 0};
        for (int k = 0; k < 3; k++) {
            const exi_output_vertex *v = &mesh->vertices[index[k]];
            for (int i = 0; i < 3; i++) {
                at[k].x += v->weights[i] * zs[v->sources[i]];
                at[k].y += v->weights[i] * xs[v->sources[i]];
            }
            uv = (exi_vec2){uv.x + v->uv[0] / 3, uv.y + v->uv[1] / 3};
        }
        const float light = exi_image_bilinear(s.bake->pages, uv, EXI_WRAP_CLAMP, EXI_WRAP_CLAMP).x;
        assert_true(exi_turn(at[0], at[1], at[2]) > 0);
        assert_near(light, at[0].y + at[1].y + at[2].y > -1.5f ? 4 : 0, 0.01);
        lit += light / 4 * exi_turn(at[0], at[1], at[2]) / 2;
    }
    assert_near(lit, 10, 0.03);
    exi_output_mesh_free(mesh);
    float uvs[6];
    assert_int_equal(exi_bake_triangle_uvs(s.bake, 0, uvs), EXI_NONE);
    studio_close(&s);
}

static void triangles_stay_whole_unless_cuts_are_asked_for(void **state)
{
    (void)state;
    studio s = open_fence();
    exi_bake_options_init(&s.options, sizeof s.options);
    s.options.resolution = 16;
    studio_bake(&s);
    float uvs[6];
    assert_int_equal(s.bake->info.added_triangles, 0);
    assert_int_equal(exi_bake_triangle_uvs(s.bake, 0, uvs), 0);
    studio_close(&s);
}

/* Unit squares side by side, each of which fills a page, and is lit by its distance from a lamp. */
static void add_tiles(studio *s, uint32_t count)
{
    static const float positions[] = {0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 0, 0};
    static const float uvs[] = {0, 0, 0, 1, 1, 1, 1, 0};
    static const uint32_t indices[] = {0, 1, 2, 0, 2, 3};
    for (uint32_t i = 0; i < count; i++) {
        exi_mesh mesh;
        exi_mesh_init(&mesh, sizeof mesh);
        mesh.positions = positions;
        mesh.lightmap_uvs = uvs;
        mesh.indices = indices;
        mesh.vertex_count = 4;
        mesh.triangle_count = 2;
        mesh.transform[0] = i % 2 ? -1 : 1;
        mesh.transform[12] = 2 * i + i % 2;
        mesh.shape = 7;
        exi_error error;
        assert_ok(exi_scene_add_mesh(s->scene, &mesh, &error), &error);
    }
    studio_lamp(s, EXI_LAMP_POINT, exi_v3(0, 3, 0.5f), UP, 9);
}

static void squares_are_packed_for_instances_and_for_pages_of_their_own(void **state)
{
    (void)state;
    for (int given = 0; given < 2; given++) {
        studio s = open_cutting(64);
        s.options.keep_uv = given;
        s.options.keep_instances = !given;
        add_tiles(&s, 4);
        studio_bake(&s);
        assert_int_equal(s.bake->info.added_triangles + s.bake->info.overlapping_texels, 0);
        assert_true(s.bake->info.coverage > 0.6);
        exi_output_mesh *meshes[4];
        for (uint32_t i = 0; i < 4; i++) {
            const double x = 2 * i + 0.25, truth = 27 * pow(9 + x * x, -1.5);
            assert_near(studio_irradiance(&s, exi_v3((float)x, 0, 0.5f), UP).x, truth,
                        0.01 * truth);
            exi_error error;
            assert_ok(exi_bake_get_mesh(s.bake, i, &meshes[i], &error), &error);
            assert_int_equal(meshes[i]->scale_offset[0] == 1, given);
            for (uint32_t k = 0; !given && k < 2 * 6; k++)
                assert_near(meshes[i]->vertices[meshes[i]->indices[k / 2]].uv[k % 2],
                            meshes[0]->vertices[meshes[0]->indices[k / 2]].uv[k % 2], 1e-5);
        }
        for (uint32_t i = 0; i < 4; i++)
            exi_output_mesh_free(meshes[i]);
        studio_close(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_sides_of_a_thin_wall_get_their_own_light),
        cmocka_unit_test(a_house_keeps_its_shadow_on_any_ground),
        cmocka_unit_test(a_long_strip_is_cut_to_fill_the_page),
        cmocka_unit_test(a_dim_room_gets_as_many_texels_as_a_bright_one),
        cmocka_unit_test(sheets_are_lit_on_both_sides_and_solids_pay_nothing),
        cmocka_unit_test(the_output_mesh_says_where_each_vertex_came_from),
        cmocka_unit_test(triangles_stay_whole_unless_cuts_are_asked_for),
        cmocka_unit_test(squares_are_packed_for_instances_and_for_pages_of_their_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
