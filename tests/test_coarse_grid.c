/* The coarse texels of a page, the filter, and the density of texels. */
#include "base/memory.h"
#include "engine/lightmap/filter/filter.h"
#include "engine/lightmap/passes/page.h"
#include "engine/lightmap/texels/adjacency.h"
#include "tests/support/studio.h"

enum {
    SIDE = 45 /* odd, and no multiple of the lanes */
};

static const exi_vec3 zero = {0, 0, 0}, down = {0, -1, 0};

/* A floor that a thin wall crosses at a slant, and many specks. */
static void coarse_reach_every_texel_and_cross_no_wall(void **state)
{
    (void)state;
    studio s = studio_open(SIDE);
    const uint32_t grey = studio_grey(&s, 0.5f, 0);
    studio_floor(&s, grey, 4);
    studio_quad(&s, grey, exi_v3(-0.99f, -0.1f, -3), exi_v3(0, 0.2f, 0), exi_v3(2, 0, 6));
    for (int i = 0; i < 20; i++)
        studio_quad(&s, grey, exi_v3(0.1f * (float)i, 3, 0), exi_v3(0, 0, 0.08f),
                    exi_v3(0.05f, 0, 0));
    studio_sky(&s, 1);
    s.options.quality = EXI_QUALITY_DRAFT;
    studio_bake(&s);
    exi_error error;
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, &error);
    const exi_atlas *atlas = &s.bake->atlas;
    exi_texels texels;
    exi_coarse_grid coarse;
    assert_ok(exi_texels_place(s.bake->tracer, atlas, 0, &job, &texels), &error);
    assert_ok(exi_texels_find_adjacency(s.bake->tracer, atlas, &job, &texels), &error);
    assert_ok(exi_coarse_grid_choose(&texels, atlas, &job, &coarse), &error);
    assert_in_range(coarse.texels.used, texels.used / 5, texels.used / 3);

    /* Each coarse texel says which chart it is in, and on which side of the wall. */
    const size_t count = (size_t)coarse.texels.resolution * coarse.texels.resolution;
    exi_vec3 *labels = exi_alloc_zero(count + (size_t)SIDE * SIDE, sizeof *labels);
    require(labels);
    for (size_t i = 0; i < count + (size_t)SIDE * SIDE; i++) {
        const exi_texel *texel = i < count ? &coarse.texels.grid[i] : &texels.grid[i - count];
        if (texel->triangle == EXI_NONE)
            continue;
        const exi_vec3 point = exi_add(texel->position, exi_direction(s.scene->origin));
        const bool beyond = texel->triangle < 2 && 3 * (point.x - 0.01f) > point.z;
        labels[i] = exi_v3(1, (float)atlas->chart[texel->triangle], beyond ? 1 : 0);
    }
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++)
        assert_near(exi_distance(exi_coarse_grid_mean(&coarse, labels, i), labels[count + i]), 0,
                    1e-4);
    free(labels);
    exi_coarse_grid_free(&coarse);
    exi_texels_free(&texels);
    studio_close(&s);
}

typedef exi_status filter_function(uint32_t side, const uint8_t *adjacency, exi_radii radius,
                                   exi_job *job, exi_vec3 *values);

/* The largest change that a filter makes to f(x, y), on a page with a wall after column 20. */
static double largest_change(filter_function *filter, float (*f)(float, float), size_t margin)
{
    static uint8_t adjacency[SIDE * SIDE];
    static float radius[SIDE * SIDE];
    static exi_vec3 values[SIDE * SIDE];
    for (size_t y = 0, i = 0; y < SIDE; y++) {
        for (size_t x = 0; x < SIDE; x++, i++) {
            adjacency[i] = (uint8_t)((x + 1 < SIDE && x != 20 ? EXI_ADJACENT_RIGHT : 0) |
                                     (y + 1 < SIDE ? EXI_ADJACENT_DOWN : 0));
            radius[i] = 4.5f;
            values[i] = exi_scale(exi_v3(1, 2, 3), f((float)x, (float)y));
        }
    }
    exi_job job;
    exi_job_init(&job, 2, 0, NULL, NULL);
    assert_int_equal(filter(SIDE, adjacency, exi_round(radius), &job, values), EXI_OK);
    double largest = 0;
    for (size_t y = margin; y + margin < SIDE; y++)
        for (size_t x = 0; x < SIDE; x++)
            largest =
                fmax(largest, fabs(values[y * SIDE + x].z / 3 - (double)f((float)x, (float)y)));
    return largest;
}

static float ramp_beside_darkness(float x, float y)
{
    return x > 20 ? 0 : 10 + 0.3f * x + 0.1f * y;
}

static float trough(float x, float y)
{
    (void)x;
    return 1 + 0.01f * (y - 22) * (y - 22);
}

static float chequer(float x, float y)
{
    return fmodf(x + y, 2) + 1;
}

static void filters_keep_ramps_and_walls_and_remove_noise(void **state)
{
    (void)state;
    assert_near(largest_change(exi_filter, ramp_beside_darkness, 0), 0, 1e-4);
    assert_near(largest_change(exi_filter_twice, ramp_beside_darkness, 0), 0, 1e-4);
    assert_near(largest_change(exi_filter_twice, chequer, 9), 0.5, 0.01);
}

/* A blur lifts a parabola by half its curvature times the kernel's variance. */
static void twicing_restores_a_parabola(void **state)
{
    (void)state;
    double weights = 0, moment = 0;
    for (int x = -4; x <= 4; x++) {
        weights += 1 - x * x / (4.5 * 4.5);
        moment += x * x * (1 - x * x / (4.5 * 4.5));
    }
    assert_near(largest_change(exi_filter, trough, 9), 0.01 * moment / weights, 1e-4);
    assert_near(largest_change(exi_filter_twice, trough, 9), 0, 1e-4);
}

static double texels_on(const exi_atlas *atlas, uint32_t triangle)
{
    exi_vec2 p[3];
    exi_atlas_corners(atlas, triangle, p);
    return ((p[1].x - p[0].x) * (p[2].y - p[0].y) - (p[1].y - p[0].y) * (p[2].x - p[0].x)) / 2;
}

/* Two equal slabs in the sun, of which one lies under slats. */
static void edges_of_sunlight_draw_the_texels(void **state)
{
    (void)state;
    studio s = studio_open(128);
    const uint32_t grey = studio_grey(&s, 0.5f, 0);
    for (int i = 0; i < 2; i++)
        studio_quad(&s, grey, exi_v3(5 * (float)i, 0, 0), exi_v3(0, 0, 2), exi_v3(2, 0, 0));
    for (int i = 0; i < 4; i++) {
        studio_quad(&s, grey, exi_v3(0.2f + 0.5f * (float)i, 6, 0), exi_v3(0, 0, 2),
                    exi_v3(0.2f, 0, 0));
        s.scene->objects[2 + i].shadows_only = true;
    }
    studio_lamp(&s, EXI_LAMP_SUN, zero, down, 3);
    studio_sky(&s, 0.2f);
    studio_bake(&s);
    assert_true(texels_on(&s.bake->atlas, 0) > 10 * texels_on(&s.bake->atlas, 2));
    assert_near(studio_irradiance(&s, exi_v3(6, 0, 1), exi_v3(0, 1, 0)).x, 3 + 0.2 * EXI_PI, 0.02);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coarse_reach_every_texel_and_cross_no_wall),
        cmocka_unit_test(filters_keep_ramps_and_walls_and_remove_noise),
        cmocka_unit_test(twicing_restores_a_parabola),
        cmocka_unit_test(edges_of_sunlight_draw_the_texels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
