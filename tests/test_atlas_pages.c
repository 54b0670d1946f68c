/* Packing, pages and limits. */
#include "tests/support/testing.h"

#include "base/random.h"
#include "tests/support/atlas_check.h"
#include "tests/support/atlas_scenes.h"

#include <stdio.h>
#include <string.h>

static const exi_vec3 X = {1, 0, 0}, Y = {0, 1, 0};

static uint32_t below(uint64_t key, uint32_t limit)
{
    return (uint32_t)(key % limit);
}

static exi_scene *random_scene(uint64_t seed)
{
    surface_function *const surfaces[] = {sphere_surface, torus_surface, helix_surface,
                                          ring_surface, bumpy_surface};
    const uint64_t key = exi_subseed(seed, 0);
    exi_scene *scene = open_scene();
    add_surface(scene, surfaces[seed % 5], 5 + below(key, 30), 2 + below(key >> 8, 12),
                below(key >> 16, 2));
    add_soup(scene, key, 1 + below(key >> 24, 80), 2 + below(key >> 32, 4));
    for (uint32_t i = 0; i < below(key >> 40, 16); i++) {
        const exi_vec2 at = exi_sample_2d(key, i), size = exi_sample_2d(~key, i);
        add_cuboid(scene, exi_v3(floorf(4 * at.x), floorf(4 * at.y), 0),
                   exi_v3(ceilf(3 * size.x), powf(size.y, 6), 1));
    }
    return close_scene(scene);
}

/* Unit squares, far apart. */
static exi_scene *scattered_squares(uint32_t count)
{
    exi_scene *scene = open_scene();
    for (uint32_t i = 0; i < count; i++)
        add_parallelogram(scene, exi_v3(0, 0, 100 * (float)i), X, Y);
    return close_scene(scene);
}

static void the_checker_sees_each_fault(void **state)
{
    (void)state;
    exi_scene *scene = scattered_squares(4);
    exi_atlas atlas = build_checked_atlas(scene, (exi_atlas_settings){.resolution = 4});
    assert_true(find_atlas_faults(scene, &atlas, 1).shared > 0);
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        for (int corner = 0; corner < 3; corner++)
            atlas.uvs[t][corner].x += t < 2 ? -0.01f : 0.01f;
    assert_true(find_atlas_faults(scene, &atlas, 0).shared > 0);
    assert_true(find_atlas_faults(scene, &atlas, 0).off_page > 0);
    memcpy(atlas.uvs[1], atlas.uvs[0], sizeof atlas.uvs[0]);
    assert_int_equal(find_atlas_faults(scene, &atlas, 0).overlapping, 1);
    atlas.uvs[2][0] = atlas.uvs[2][1];
    assert_int_equal(find_atlas_faults(scene, &atlas, 0).unmapped, 1);
    release_atlas_and_scene(scene, &atlas);
}

static void random_scenes_have_no_faults(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 40; seed++) {
        exi_scene *scene = random_scene(seed);
        const exi_atlas_settings settings = {
            .resolution = 90 + seed, .padding = seed % 4, .texel_size = seed % 3 ? 0 : 0.08f};
        exi_atlas atlas = build_checked_atlas(scene, settings);
        release_atlas_and_scene(scene, &atlas);
    }
}

static void the_gutter_is_one_texel_and_the_padding(void **state)
{
    (void)state;
    exi_scene *scene = scattered_squares(64);
    for (uint32_t padding = 0; padding < 3; padding++) {
        /* Exactly 8 x 8 charts of 10 texels fit. */
        const exi_atlas_settings settings = {8 * 11 + 7 * padding, 0.1f, .padding = padding};
        exi_atlas atlas = build_checked_atlas(scene, settings);
        assert_int_equal(atlas.page_count, 1);
        assert_near(2 * atlas_texels(&atlas, 0), 100, 1);
        exi_atlas_free(&atlas);
    }
    exi_scene_free(scene);
}

static void a_texel_size_opens_pages_and_cuts_large_charts(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_surface(scene, strip_surface, 800, 2, false);
    add_surface(scene, sphere_surface, 32, 16, true);
    const exi_atlas_settings settings = {.resolution = 128, .texel_size = 0.05f};
    exi_atlas atlas = build_checked_atlas(close_scene(scene), settings);
    const double pages = scene->area / (0.05 * 0.05) / (128 * 128);
    assert_in_range(atlas.page_count, (uint32_t)ceil(pages), (uint32_t)(pages / 0.7));
    assert_near(atlas.coverage * atlas.page_count, pages, 0.02 * pages);
    for (uint32_t t = 0; t < 2 * 800 * 2; t++)
        require(atlas_stretch(scene, &atlas, t) < 1.05);
    release_atlas_and_scene(scene, &atlas);
}

static void keep_warning(void *user, const char *message)
{
    (void)snprintf(user, sizeof((exi_error *)0)->message, "%s", message);
}

static void a_triangle_longer_than_a_page_is_squeezed_with_a_warning(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_parallelogram(scene, X, X, Y);
    add_parallelogram(scene, exi_scale(X, 2), exi_scale(X, 100), Y);
    const exi_atlas_settings settings = {.resolution = 64, .texel_size = 0.1f};
    exi_atlas atlas = build_checked_atlas(close_scene(scene), settings);
    assert_near(atlas_stretch(scene, &atlas, 0), 1, 0.01);
    exi_atlas_free(&atlas);

    exi_error warning = {0};
    exi_job job;
    exi_job_init(&job, 1, 0, &(exi_monitor){.warning = keep_warning, .user = warning.message},
                 NULL);
    assert_int_equal(exi_atlas_build(scene, &settings, &job, &atlas), EXI_OK);
    assert_non_null(strstr(warning.message, "2 triangles are longer than a page"));
    assert_non_null(strstr(warning.message, "\"shape\""));
    release_atlas_and_scene(scene, &atlas);
}

static void a_chart_gets_the_cubic_mean_of_its_densities(void **state)
{
    (void)state;
    exi_scene *scene = scattered_squares(3);
    const float density[] = {1, 1, 0.125f, 0.5f, 0.125f, 0.125f};
    exi_demand_sample samples[6];
    for (uint32_t t = 0; t < 6; t++)
        samples[t] =
            (exi_demand_sample){2 * t, {0.3f, 0.3f}, scene->facets[t].area, density[t], {0, 0, 0}};
    const exi_demand demand = {samples, 6, 0};
    exi_atlas atlas = build_checked_atlas(
        scene,
        (exi_atlas_settings){.resolution = 256, .texel_size = 1.0f / 160, .demand = &demand});
    assert_near(sqrt(2 * atlas_texels(&atlas, 0)), 160, 0.1);
    assert_near(sqrt(2 * atlas_texels(&atlas, 2)),
                round(160 * cbrt((0.125 * 0.125 * 0.125 + 0.125) / 2)), 0.1);
    assert_near(sqrt(2 * atlas_texels(&atlas, 4)), 20, 0.1);
    release_atlas_and_scene(scene, &atlas);
}

static void a_crowded_page_merges_harder(void **state)
{
    (void)state;
    exi_scene *scene = open_scene();
    add_soup(scene, 1, 2000, 4);
    exi_atlas atlas =
        build_checked_atlas(close_scene(scene), (exi_atlas_settings){.resolution = 24});
    release_atlas_and_scene(scene, &atlas);
}

static void a_page_too_small_names_one_that_works(void **state)
{
    (void)state;
    exi_scene *scene = scattered_squares(65);
    exi_error error;
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, &error);
    exi_atlas atlas;
    assert_int_equal(exi_atlas_build(scene, &(exi_atlas_settings){.resolution = 16}, &job, &atlas),
                     EXI_ERROR_LIMIT);
    assert_non_null(strstr(error.message, "shapes: "));
    assert_non_null(strstr(error.message, "a resolution of 32"));
    assert_null(atlas.uvs);
    assert_int_equal(exi_atlas_build(scene, &(exi_atlas_settings){.resolution = 17}, &job, &atlas),
                     EXI_ERROR_LIMIT);
    atlas = build_checked_atlas(scene, (exi_atlas_settings){.resolution = 18});
    release_atlas_and_scene(scene, &atlas);
}

static void the_default_page_doubles_only_when_crowded(void **state)
{
    (void)state;
    /* With this padding, 1024 texels hold 16 x 16 charts. */
    for (uint32_t count = 128; count <= 129; count++) {
        exi_scene *scene = scattered_squares(count);
        const exi_atlas_settings settings = {.padding = 64};
        exi_job job;
        exi_job_init(&job, 1, 0, NULL, NULL);
        exi_atlas atlas;
        assert_int_equal(exi_atlas_build(scene, &settings, &job, &atlas), EXI_OK);
        assert_int_equal(atlas.resolution, count == 128 ? 1024 : 2048);
        release_atlas_and_scene(scene, &atlas);
    }
}

static void any_thread_count_gives_the_same_bits(void **state)
{
    (void)state;
    exi_scene *scene = random_scene(6);
    const exi_atlas_settings settings = {.resolution = 200};
    exi_atlas one = build_checked_atlas(scene, settings);
    for (uint32_t threads = 2; threads <= 5; threads += 3) {
        exi_job job;
        exi_job_init(&job, threads, 0, NULL, NULL);
        exi_atlas atlas;
        assert_int_equal(exi_atlas_build(scene, &settings, &job, &atlas), EXI_OK);
        assert_memory_equal(atlas.uvs, one.uvs, scene->triangle_count * sizeof *one.uvs);
        assert_memory_equal(atlas.chart, one.chart, scene->triangle_count * sizeof *one.chart);
        exi_atlas_free(&atlas);
    }
    release_atlas_and_scene(scene, &one);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_checker_sees_each_fault),
        cmocka_unit_test(random_scenes_have_no_faults),
        cmocka_unit_test(the_gutter_is_one_texel_and_the_padding),
        cmocka_unit_test(a_texel_size_opens_pages_and_cuts_large_charts),
        cmocka_unit_test(a_triangle_longer_than_a_page_is_squeezed_with_a_warning),
        cmocka_unit_test(a_chart_gets_the_cubic_mean_of_its_densities),
        cmocka_unit_test(a_crowded_page_merges_harder),
        cmocka_unit_test(a_page_too_small_names_one_that_works),
        cmocka_unit_test(the_default_page_doubles_only_when_crowded),
        cmocka_unit_test(any_thread_count_gives_the_same_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
