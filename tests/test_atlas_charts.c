/* Where the atlas cuts and where it joins. Every atlas here is also checked for overlaps. */
#include "tests/support/testing.h"

#include "base/random.h"
#include "tests/support/atlas_check.h"
#include "tests/support/atlas_scenes.h"

static const exi_vec3 X = {1, 0, 0}, Y = {0, 1, 0}, Z = {0, 0, 1}, ORIGIN = {0, 0, 0};
static const exi_atlas_settings USUAL = {.resolution = 256};

/* Keeps the charts under test well short of a page, so that none is cut for its length. */
static void add_ballast(exi_scene *scene, float side)
{
    add_parallelogram(scene, exi_v3(0, 0, -side), exi_scale(X, side), exi_scale(Y, side));
}

/* Flattening may stretch by 1.35, and twice that on 3 % of the area; texels that are not square
 * add the root of 1.3, and whole numbers of them a few per cent. */
static void assert_even(const exi_scene *scene, const exi_atlas *atlas)
{
    const double limit = 1.35 * 1.14 * 1.05;
    double uneven = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        const double stretch = scene->facets[t].area > 0 ? atlas_stretch(scene, atlas, t) : 1;
        require(stretch < 2 * limit);
        uneven += stretch > limit ? scene->facets[t].area : 0;
    }
    require(uneven <= 0.03 * scene->area);
}

static void curved_and_long_shapes_make_few_even_charts(void **state)
{
    (void)state;
    const struct {
        surface_function *surface;
        uint32_t columns, rows, most_charts;
    } shapes[] = {{sphere_surface, 48, 24, 16}, {torus_surface, 48, 24, 16},
                  {helix_surface, 160, 4, 24},  {strip_surface, 400, 1, 32},
                  {ring_surface, 128, 1, 24},   {bumpy_surface, 100, 100, 32}};
    for (size_t i = 0; i < 2 * sizeof shapes / sizeof *shapes; i++) {
        exi_scene *scene = open_scene();
        add_surface(scene, shapes[i / 2].surface, shapes[i / 2].columns, shapes[i / 2].rows, i % 2);
        exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
        assert_even(scene, &atlas);
        assert_in_range(atlas.chart_count, 1, shapes[i / 2].most_charts);
        assert_true(atlas.coverage > 0.55);
        release_atlas_and_scene(scene, &atlas);
    }
}

static void a_box_has_a_chart_a_face(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_cuboid(scene, ORIGIN, exi_v3(1, 2, 3));
    exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
    assert_int_equal(atlas.chart_count, 6);
    for (uint32_t t = 0; t < 12; t += 2)
        assert_int_equal(atlas.chart[t], atlas.chart[t + 1]);
    assert_even(scene, &atlas);
    release_atlas_and_scene(scene, &atlas);
}

/* A roof whose ridge, along u = 0.5, is sharp at one end and flat at the other. */
static exi_vec3 fading_ridge(float u, float v)
{
    return exi_v3(u, v, -0.5f * v * fabsf(u - 0.5f));
}

static void a_hard_edge_is_cut_though_a_smooth_path_leads_round_it(void **state)
{
    (void)state;
    const uint32_t side = 8;
    exi_scene *scene = open_scene();
    add_surface(scene, fading_ridge, side, side, false);
    add_ballast(scene, 2);
    exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
    const uint32_t right_of_ridge = 2 * ((side - 1) * side + side / 2);
    assert_int_not_equal(atlas.chart[right_of_ridge - 2], atlas.chart[right_of_ridge + 1]);
    assert_int_equal(atlas.chart_count, 2 + 1);
    release_atlas_and_scene(scene, &atlas);
}

/* Each row has tiles of another size, as separate objects. */
static exi_scene *tiled_floor(void)
{
    exi_scene *scene = open_scene();
    for (int row = 0; row < 5; row++)
        for (int tile = 0; tile <= row; tile++) {
            const float width = 5 / (float)(row + 1);
            add_parallelogram(scene, exi_v3((float)tile * width, (float)row, 0),
                              exi_scale(X, width), Y);
        }
    add_ballast(scene, 8);
    return close_scene(scene);
}

static void tiles_join_across_objects_and_t_junctions(void **state)
{
    (void)state;
    exi_scene *floor = tiled_floor();
    for (int far = 0; far < 2; far++) {
        exi_scene *scene = transformed_scene(floor, 0.7, 1000.0 * far, 1);
        exi_atlas atlas = build_checked_atlas(scene, USUAL);
        assert_int_equal(atlas.chart_count, 1 + 1);
        release_atlas_and_scene(scene, &atlas);
    }
    exi_scene_free(floor);
}

static void a_wall_on_a_shared_edge_parts_the_floor(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_parallelogram(scene, ORIGIN, X, Y);
    add_parallelogram(scene, X, X, Y);
    add_parallelogram(scene, X, Y, Z);
    add_ballast(scene, 4);
    exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
    assert_int_not_equal(atlas.chart[0], atlas.chart[2]);
    release_atlas_and_scene(scene, &atlas);
}

static void doubled_faces_each_get_their_own_texels(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    for (int copy = 0; copy < 3; copy++)
        add_surface(scene, bumpy_surface, 2, 2, true);
    add_parallelogram(scene, Z, X, Y);
    add_parallelogram(scene, Z, X, Y);
    add_parallelogram(scene, Z, Y, X);
    /* Two faces that overlap, both joined to a third. */
    add_parallelogram(scene, exi_add(Z, X), X, Y);
    add_parallelogram(scene, exi_add(Z, X), X, exi_scale(Y, 0.5f));
    exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
    assert_even(scene, &atlas);
    release_atlas_and_scene(scene, &atlas);
}

static void detail_far_below_a_texel_takes_few_charts(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_ballast(scene, 256);
    for (uint64_t i = 0; i < 500; i++) {
        const exi_vec2 at = exi_sample_2d(1, (uint32_t)i);
        add_cuboid(scene, exi_v3(2 * at.x, 2 * at.y, 0), exi_v3(0.02f, 0.03f, 0.05f));
    }
    exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
    assert_in_range(atlas.chart_count, 2, 60);
    release_atlas_and_scene(scene, &atlas);
}

static void slivers_get_area_and_degenerate_triangles_no_chart(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_parallelogram(scene, ORIGIN, X, Y);
    add_corners(scene, (const exi_vec3[]){ORIGIN, X, X}, NULL, 1);
    for (int i = 0; i < 40; i++) {
        const float width = powf(0.6f, (float)i);
        const exi_vec3 corner = exi_v3(0, 0, (float)(i + 1) / 40);
        add_parallelogram(scene, corner, X, exi_v3(width, width, 0));
        add_parallelogram(scene, corner, exi_scale(Y, -1), X);
    }
    exi_atlas atlas = build_checked_atlas(close_scene(scene), USUAL);
    assert_int_equal(atlas.chart[2], EXI_NONE);
    release_atlas_and_scene(scene, &atlas);
}

static void size_turn_and_place_make_no_difference(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_surface(scene, torus_surface, 32, 16, false);
    add_surface(scene, helix_surface, 96, 2, true);
    for (int i = 0; i < 20; i++)
        add_cuboid(scene, exi_v3(3, (float)i, 0), exi_v3(0.2f + (float)i / 20, 0.5f, 0.7f));
    exi_atlas plain = build_checked_atlas(close_scene(scene), USUAL);
    const double changes[][3] = {{0, 0, 1000}, {0, 0, 0.001}, {0.7, 0, 1}, {0.7, 100, 1}};
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        const double scale = changes[i][2];
        exi_scene *copy =
            transformed_scene(scene, changes[i][0], changes[i][1] * scene->extent, scale);
        exi_atlas atlas = build_checked_atlas(copy, USUAL);
        assert_near(atlas.chart_count, plain.chart_count, 0.05 * plain.chart_count);
        assert_near(atlas.texel_size / scale, plain.texel_size, 0.03 * plain.texel_size);
        release_atlas_and_scene(copy, &atlas);
    }
    release_atlas_and_scene(scene, &plain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(curved_and_long_shapes_make_few_even_charts),
        cmocka_unit_test(a_box_has_a_chart_a_face),
        cmocka_unit_test(a_hard_edge_is_cut_though_a_smooth_path_leads_round_it),
        cmocka_unit_test(tiles_join_across_objects_and_t_junctions),
        cmocka_unit_test(a_wall_on_a_shared_edge_parts_the_floor),
        cmocka_unit_test(doubled_faces_each_get_their_own_texels),
        cmocka_unit_test(detail_far_below_a_texel_takes_few_charts),
        cmocka_unit_test(slivers_get_area_and_degenerate_triangles_no_chart),
        cmocka_unit_test(size_turn_and_place_make_no_difference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
