/* A bake's further layers, its probes and its error estimate. */
#include "tests/support/reference.h"
#include "tests/support/studio.h"

#include "base/memory.h"
#include "base/random.h"

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0};

static exi_vec3 layer_at(studio *s, exi_layer_kind kind, uint32_t part, float x, float z)
{
    exi_image *lightmap = s->bake->pages;
    s->bake->pages = exi_bake_find_layer(s->bake, kind, part);
    require(s->bake->pages);
    const exi_vec3 value = studio_irradiance(s, exi_v3(x, 0, z), UP);
    s->bake->pages = lightmap;
    return value;
}

/* A yard under a panel, a lamp and the sky. The panel and the lamp share the group "". */
static studio open_yard(uint32_t resolution)
{
    studio s = studio_open(resolution);
    const uint32_t grey = studio_grey(&s, 0.7f, 0);
    studio_floor(&s, grey, 4);
    studio_quad(&s, grey, exi_v3(-2, 0, -2), exi_v3(0, 2, 0), exi_v3(0, 0, 4));
    studio_box(&s, grey, exi_v3(-1, 0, -0.5f), exi_v3(-0.3f, 0.8f, 0.4f));
    studio_quad(&s, studio_grey(&s, 0.3f, 6), exi_v3(-0.5f, 2, -0.5f), exi_v3(1, 0, 0),
                exi_v3(0, 0, 1));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(1, 1, 1), DOWN, 1);
    studio_sky(&s, 0.4f);
    return s;
}

static void direct_and_indirect_add_up(void **state)
{
    (void)state;
    studio s = open_yard(64);
    double sums[3] = {0, 0, 0};
    for (s.options.light = EXI_LIGHT_ALL; s.options.light <= EXI_LIGHT_INDIRECT;
         s.options.light++) {
        studio_bake(&s);
        for (uint32_t i = 0; i < 100; i++)
            sums[s.options.light] +=
                studio_irradiance(&s, exi_v3(-1.9f + 0.008f * (float)i, 0, 0), UP).x;
    }
    assert_true(sums[EXI_LIGHT_INDIRECT] > 0.2 * sums[EXI_LIGHT_ALL]);
    assert_near(sums[EXI_LIGHT_DIRECT] + sums[EXI_LIGHT_INDIRECT], sums[EXI_LIGHT_ALL],
                0.01 * sums[EXI_LIGHT_ALL]);
    studio_close(&s);
}

static void groups_add_up_to_the_lightmap(void **state)
{
    (void)state;
    studio s = open_yard(64);
    s.options.groups = true;
    studio_bake(&s);
    assert_null(exi_bake_find_layer(s.bake, EXI_LAYER_GROUP, 2));
    exi_layer_info info;
    assert_true(exi_bake_get_layer(s.bake, s.bake->info.layers - 2, &info, sizeof info));
    assert_string_equal(info.name, "sky");
    const float *sky = exi_bake_layer_page(s.bake, s.bake->info.layers - 2, 0);
    const float *rest = exi_bake_layer_page(s.bake, s.bake->info.layers - 1, 0);
    const float *all = exi_bake_page(s.bake, 0);
    for (size_t i = 0; i < (size_t)3 * 64 * 64; i++)
        assert_near(sky[i] + rest[i], all[i], 1e-4 * all[i] + 1e-6);

    const exi_vec3 point = {-1.5f, 0, 1};
    const double everything = traced_irradiance(s.bake->tracer, point, UP, 40000) / 3;
    s.scene->sky = exi_v3(0, 0, 0);
    const double lights = traced_irradiance(s.bake->tracer, point, UP, 40000) / 3;
    assert_near(layer_at(&s, EXI_LAYER_GROUP, 0, -1.5f, 1).x, everything - lights,
                0.025 * (everything - lights));
    assert_near(layer_at(&s, EXI_LAYER_GROUP, 1, -1.5f, 1).x, lights, 0.025 * lights);
    studio_close(&s);
}

static studio open_canopy(void)
{
    studio s = studio_open(96);
    const uint32_t black = studio_grey(&s, 0, 0);
    studio_floor(&s, black, 4);
    studio_quad(&s, black, exi_v3(-0.5f, 0.5f, -0.5f), exi_v3(1, 0, 0), exi_v3(0, 0, 1));
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(-3, -4, 0), 5);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0, 1, 0), DOWN, 2);
    return s;
}

static void occlusion_and_shadow_mask_show_what_is_in_the_way(void **state)
{
    (void)state;
    studio s = open_canopy();
    s.options.occlusion = s.options.shadow_mask = true;
    s.options.occlusion_distance = 1;
    s.options.quality = EXI_QUALITY_HIGH; /* at standard, seeds differ by the tolerance */
    studio_bake(&s);
    assert_near(layer_at(&s, EXI_LAYER_OCCLUSION, 0, 0, 0).y,
                1 - rectangle_irradiance(-0.5, 0.5, -0.5, 0.5, 0.5) / EXI_PI, 0.02);
    assert_near(layer_at(&s, EXI_LAYER_OCCLUSION, 0, 1.7f, 0).y, 1, 1e-5);
    const float places[][3] = {{-0.4f, 0, 0}, {0.6f, 1, 0}, {1.5f, 1, 1}};
    for (int i = 0; i < 3; i++) {
        const exi_vec3 mask = layer_at(&s, EXI_LAYER_SHADOW_MASK, 0, places[i][0], 0);
        assert_near(mask.x, places[i][1], 1e-5);
        assert_near(mask.y, places[i][2], 1e-5);
    }
    studio_close(&s);
}

static void direction_predicts_the_light_on_a_bent_normal(void **state)
{
    (void)state;
    studio s = open_yard(64);
    s.options.directional = true;
    studio_bake(&s);
    const exi_vec3 point = {1.6f, 0, 1.5f}, bent = exi_normalize(exi_v3(-0.2f, 1, -0.15f));
    const exi_vec3 bend = exi_sub(bent, UP);
    double change = 0;
    for (uint32_t axis = 0; axis < 3; axis++)
        change += exi_axis(bend, (int)axis) *
                  exi_sum(layer_at(&s, EXI_LAYER_DIRECTION, axis, point.x, point.z));
    /* The layer is linear in the normal, so the truth leaves out what is even in the bend. */
    const exi_tracer *tracer = s.bake->tracer;
    const double truth =
        (traced_irradiance(tracer, point, bent, 60000) -
         traced_irradiance(tracer, point, exi_v3(-bent.x, bent.y, -bent.z), 60000)) /
            2 +
        bend.y * traced_irradiance(tracer, point, UP, 60000);
    assert_true(fabs(truth) > 0.2);
    assert_near(change, truth, 0.15 * fabs(truth));
    studio_close(&s);
}

/* Under a sky of 1 and a sun of 2, with nothing near, the harmonics are known. */
static void probes_hold_the_sky_and_the_sun(void **state)
{
    (void)state;
    studio s = studio_open(16);
    const uint32_t black = studio_grey(&s, 0, 0);
    studio_box(&s, black, exi_v3(-0.1f, -0.1f, -0.1f), exi_v3(0.1f, 0.1f, 0.1f));
    for (int end = -1; end <= 1; end += 2)
        studio_quad(&s, black, exi_v3(15 * (float)end, 0, 0), exi_v3(0, 0.01f, 0),
                    exi_v3(0, 0, 0.01f));
    studio_sky(&s, 1);
    const double x = 0.48, y = 0.6, z = 0.64;
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3((float)-x, (float)-y, (float)-z), 2);
    s.options.probe_spacing = 10;
    studio_bake(&s);
    exi_probe_grid grid;
    exi_bake_get_probes(s.bake, &grid, sizeof grid);
    assert_int_equal(grid.counts[0] * grid.counts[1] * grid.counts[2], 3);
    assert_near(grid.origin[0], -10, 1e-5);
    assert_memory_equal(grid.buried, ((uint8_t[]){0, 1, 0}), 3);
    const double sun[] = {0.282095,
                          0.488603 * y,
                          0.488603 * z,
                          0.488603 * x,
                          1.092548 * x * y,
                          1.092548 * y * z,
                          0.315392 * (3 * z * z - 1),
                          1.092548 * x * z,
                          0.546274 * (x * x - y * y)};
    for (size_t k = 0; k < 9; k++)
        assert_near(grid.coefficients[3 * k], 2 * sun[k] + (k == 0) * 2 * sqrt(EXI_PI), 0.02);
    studio_close(&s);
}

/* The mean of the standard error that two seeds show, measured as exi_bake_info.error is. */
static double noise_between_seeds(studio *s)
{
    const size_t count = (size_t)s->options.resolution * s->options.resolution;
    exi_vec3 *first = NULL;
    for (s->options.seed = 0; s->options.seed < 2; s->options.seed++) {
        studio_bake(s);
        first = first ? first : exi_duplicate(exi_bake_page(s->bake, 0), count, sizeof *first);
        require(first);
    }
    const exi_vec3 *second = s->bake->pages[0].pixels;
    double lit = 0, level = 0, noise = 0;
    for (size_t i = 0; i < count; i++) {
        lit += exi_sum(first[i]) > 0;
        level += exi_sum(first[i]);
    }
    for (size_t i = 0; i < count; i++)
        noise +=
            fabsf(exi_sum(exi_sub(first[i], second[i]))) / (exi_sum(first[i]) + level / lit / 10);
    free(first);
    return noise / lit * sqrt(EXI_PI) / 2;
}

static void error_estimate_is_honest_and_can_be_targeted(void **state)
{
    (void)state;
    studio s = open_yard(64);
    s.options.quality = EXI_QUALITY_DRAFT;
    const double noise = noise_between_seeds(&s), estimate = s.bake->info.error;
    assert_near(log2(estimate / noise), 0, 1);
    s.options.target_error = (float)s.bake->info.worst_error / 3;
    const double refined = noise_between_seeds(&s);
    assert_near(log2(s.bake->info.error / refined), 0, 1);
    assert_true(s.bake->info.worst_error <= s.options.target_error);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(direct_and_indirect_add_up),
        cmocka_unit_test(groups_add_up_to_the_lightmap),
        cmocka_unit_test(occlusion_and_shadow_mask_show_what_is_in_the_way),
        cmocka_unit_test(direction_predicts_the_light_on_a_bent_normal),
        cmocka_unit_test(probes_hold_the_sky_and_the_sun),
        cmocka_unit_test(error_estimate_is_honest_and_can_be_targeted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
