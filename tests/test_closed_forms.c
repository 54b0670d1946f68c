/* Whole bakes of scenes whose light is known exactly. */
#include "tests/support/reference.h"
#include "tests/support/studio.h"

#include "base/random.h"

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0};

typedef double closed_form(double x, double z);

/* Compares a 4 m floor with a formula, right up to its rim. */
static void check_floor(studio *s, closed_form *expected, double relative, double absolute)
{
    studio_floor(s, studio_grey(s, 0.5f, 0), 4);
    studio_bake(s);
    for (uint32_t i = 0; i < 1000; i++) {
        exi_vec2 at = exi_sample_2d(1, i);
        exi_vec3 point = exi_v3(4 * at.x - 2, 0, 4 * at.y - 2);
        exi_vec3 baked = studio_irradiance(s, point, UP);
        double truth = expected(point.x, point.z);
        for (int c = 0; c < 3; c++)
            assert_near(exi_axis(baked, c), truth, relative * truth + absolute);
    }
    studio_close(s);
}

static double under_point(double x, double z)
{
    return 7 / pow(1 + (x - 0.3) * (x - 0.3) + z * z, 1.5);
}

static void point_lamp_follows_the_inverse_square(void **state)
{
    (void)state;
    studio s = studio_open(320);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0.3f, 1, 0), DOWN, 7);
    check_floor(&s, under_point, 0.002, 0);
}

static double under_spot(double x, double z)
{
    double cosine = 1 / sqrt(1 + (x - 0.3) * (x - 0.3) + z * z);
    return under_point(x, z) * pow(fmax((cosine - sqrt(0.5)) / (1 - sqrt(0.5)), 0), 2);
}

static void spot_fades_across_its_cone(void **state)
{
    (void)state;
    studio s = studio_open(256);
    studio_lamp(&s, EXI_LAMP_SPOT, exi_v3(0.3f, 1, 0), DOWN, 7);
    check_floor(&s, under_spot, 0.002, 0.001);
}

static double under_ranged_point(double x, double z)
{
    return under_point(x, z) * fmax(1 - pow((1 + (x - 0.3) * (x - 0.3) + z * z) / 4, 2), 0);
}

static void lamp_ends_at_its_range(void **state)
{
    (void)state;
    studio s = studio_open(256);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0.3f, 1, 0), DOWN, 7);
    s.scene->lamps[0].range = 2;
    check_floor(&s, under_ranged_point, 0.002, 0.005);
}

static double under_sun(double x, double z)
{
    (void)x, (void)z;
    return 5 * 0.8;
}

static void sun_follows_the_cosine(void **state)
{
    (void)state;
    studio s = studio_open(32);
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(3, -4, 0), 5);
    check_floor(&s, under_sun, 1e-5, 0);
}

static double under_sky(double x, double z)
{
    (void)x, (void)z;
    return 2 * EXI_PI;
}

static void open_sky_gives_pi(void **state)
{
    (void)state;
    studio s = studio_open(32);
    studio_sky(&s, 2);
    check_floor(&s, under_sky, 1e-5, 0);
}

static void add_panel(studio *s, uint32_t material, uint32_t cells)
{
    studio_grid(s, material, exi_v3(-0.5f, 1, -0.5f), exi_v3(1, 0, 0), exi_v3(0, 0, 1), cells);
}

static double under_panel(double x, double z)
{
    return 3 * rectangle_irradiance(-0.5 - x, 0.5 - x, -0.5 - z, 0.5 - z, 1);
}

static void square_emitter_matches_its_form_factor(void **state)
{
    (void)state;
    studio s = studio_open(320);
    add_panel(&s, studio_grey(&s, 0, 3), 1);
    check_floor(&s, under_panel, 0.002, 0);
}

static void finely_cut_emitter_gives_the_same_light(void **state)
{
    (void)state;
    studio s = studio_open(128);
    add_panel(&s, studio_grey(&s, 0, 3), 24);
    check_floor(&s, under_panel, 0.02, 0);
}

static double under_half_panel(double x, double z)
{
    return 3 * rectangle_irradiance(-x, 0.5 - x, -0.5 - z, 0.5 - z, 1);
}

static void emissive_texture_shapes_the_light(void **state)
{
    (void)state;
    studio s = studio_open(128);
    const uint8_t pixels[] = {0, 0, 0, 255, 255, 255, 255, 255};
    uint32_t material = studio_grey(&s, 0, 3);
    exi_texture *texture = &s.scene->materials[material].emission_texture;
    texture->nearest = true;
    assert_ok(exi_scene_add_image(s.scene, 2, 1, EXI_PIXELS_RGBA8, pixels, &texture->image, NULL),
              NULL);
    add_panel(&s, material, 1);
    check_floor(&s, under_half_panel, 0.03, 0);
}

static void half_transparent_emitter_gives_half_the_light(void **state)
{
    (void)state;
    studio s = studio_open(320);
    const uint32_t material = studio_grey(&s, 0, 6);
    s.scene->materials[material].alpha_mode = EXI_ALPHA_BLEND;
    s.scene->materials[material].alpha = 0.5f;
    add_panel(&s, material, 1);
    check_floor(&s, under_panel, 0.002, 0);
}

static double in_the_dark(double x, double z)
{
    (void)x, (void)z;
    return 0;
}

static void only_a_double_sided_emitter_lights_its_back(void **state)
{
    (void)state;
    for (int double_sided = 0; double_sided < 2; double_sided++) {
        studio s = studio_open(320);
        uint32_t material = studio_grey(&s, 0, 3);
        s.scene->materials[material].double_sided = double_sided;
        studio_quad(&s, material, exi_v3(-0.5f, 1, -0.5f), exi_v3(0, 0, 1), exi_v3(1, 0, 0));
        check_floor(&s, double_sided ? under_panel : in_the_dark, 0.002, 0);
    }
}

static double under_shaded_sky(double x, double z)
{
    return EXI_PI - rectangle_irradiance(-0.5 - x, 0.5 - x, -0.5 - z, 0.5 - z, 1);
}

static void black_panel_takes_its_share_of_the_sky(void **state)
{
    (void)state;
    studio s = studio_open(128);
    studio_sky(&s, 1);
    add_panel(&s, studio_grey(&s, 0, 0), 1);
    check_floor(&s, under_shaded_sky, 0.02, 0);
}

/* The blind, at half the panel's height, covers x < 0. */
static double in_penumbra(double x, double z)
{
    double from = fmin(fmax(-x, -0.5), 0.5);
    return 3 * rectangle_irradiance(from - x, 0.5 - x, -0.5 - z, 0.5 - z, 1);
}

static void penumbra_matches_the_visible_part_of_the_emitter(void **state)
{
    (void)state;
    studio s = studio_open(160);
    add_panel(&s, studio_grey(&s, 0, 3), 1);
    studio_quad(&s, studio_grey(&s, 0, 0), exi_v3(-2, 0.5f, -2), exi_v3(2, 0, 0), exi_v3(0, 0, 4));
    check_floor(&s, in_penumbra, 0.02, 0.015);
}

/* Bakes a floor under `count` lamps or small emitters. Returns the mean error against their sum. */
static double error_under_many(uint32_t count, bool emitters, uint64_t *rays)
{
    studio s = studio_open(96);
    const uint32_t glowing = studio_grey(&s, 0, 1e4f);
    for (uint32_t i = 0; i < count; i++) {
        const exi_vec2 at = exi_sample_2d(5, i);
        const exi_vec3 place = {4 * at.x - 2, 1, 4 * at.y - 2};
        if (emitters)
            studio_quad(&s, glowing, exi_sub(place, exi_v3(0.005f, 0, 0.005f)), exi_v3(0.01f, 0, 0),
                        exi_v3(0, 0, 0.01f));
        else
            studio_lamp(&s, EXI_LAMP_POINT, place, DOWN, 1);
    }
    studio_floor(&s, studio_grey(&s, 0, 0), 4);
    for (uint32_t i = 0; emitters && i < count; i++)
        s.scene->objects[i].shadows_only = true;
    studio_bake(&s);
    double error = 0;
    for (uint32_t k = 0; k < 100; k++) {
        const exi_vec2 at = exi_sample_2d(6, k);
        double truth = 0;
        for (uint32_t i = 0; i < count; i++) {
            const exi_vec2 light = exi_sample_2d(5, i);
            truth += pow(1 + 16 * (pow(light.x - at.x, 2) + pow(light.y - at.y, 2)),
                         emitters ? -2 : -1.5);
        }
        error +=
            fabs(studio_irradiance(&s, exi_v3(4 * at.x - 2, 0, 4 * at.y - 2), UP).x / truth - 1) /
            100;
    }
    *rays = s.bake->info.rays;
    studio_close(&s);
    return error;
}

/* bench/figures.py has the times. */
static void thousand_lights_match_their_sum_without_a_ray_for_each(void **state)
{
    (void)state;
    for (int emitters = 0; emitters < 2; emitters++) {
        uint64_t few, many;
        assert_near(error_under_many(10, emitters, &few), 0, 0.003);
        assert_near(error_under_many(1000, emitters, &many), 0, 0.003);
        assert_true(many < 20 * few);
    }
}

/* Every surface emits 1 and reflects 0.9, so radiance is 1 / (1 - 0.9) and E is 10 pi. */
static void furnace_gives_ten_pi_with_each_solver(void **state)
{
    (void)state;
    studio s = studio_open(96);
    uint32_t glowing = studio_grey(&s, 0.9f, 1);
    studio_room(&s, glowing, exi_v3(0, 0, 0), exi_v3(3, 2, 2.5f));
    studio_box(&s, glowing, exi_v3(0.7f, 0, 0.9f), exi_v3(1.4f, 1.1f, 1.5f));
    uint32_t solvers = 0;
    for (; (s.options.solver = exi_bake_solver_name(solvers)); solvers++) {
        studio_bake(&s);
        for (uint32_t i = 0; i < 2400; i++) {
            uint32_t t = i % 24;
            exi_vec2 at = exi_sample_triangle(exi_sample_2d(t, i / 24));
            exi_vec3 p = exi_add(exi_scene_point(s.scene, t, at), exi_direction(s.scene->origin));
            if (p.y < 1e-3f && p.x > 0.699f && p.x < 1.401f && p.z > 0.899f && p.z < 1.501f)
                continue; /* under the box */
            assert_near(studio_irradiance_at(&s, t, at).y, 10 * EXI_PI, 0.005 * 10 * EXI_PI);
        }
    }
    assert_true(solvers >= 3);
    studio_close(&s);
}

/* White surfaces under a uniform sky cannot be told from it, front or back. */
static void white_scene_vanishes_under_the_sky(void **state)
{
    (void)state;
    studio s = studio_open(64);
    uint32_t white = studio_grey(&s, 1, 0);
    studio_sky(&s, 1);
    studio_sphere(&s, white, exi_v3(0, 0.6f, 0), 0.5f, 6);
    studio_quad(&s, white, exi_v3(-1, 1.5f, -1), exi_v3(0, 0, 2), exi_v3(2, 0, 0));
    studio_floor(&s, white, 4);
    studio_bake(&s);
    for (uint32_t t = 0; t < s.scene->triangle_count; t++)
        if (s.scene->facets[t].area > 0)
            assert_near(studio_irradiance_at(&s, t, (exi_vec2){0.3f, 0.3f}).x, EXI_PI, 0.002);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(point_lamp_follows_the_inverse_square),
        cmocka_unit_test(spot_fades_across_its_cone),
        cmocka_unit_test(lamp_ends_at_its_range),
        cmocka_unit_test(sun_follows_the_cosine),
        cmocka_unit_test(open_sky_gives_pi),
        cmocka_unit_test(square_emitter_matches_its_form_factor),
        cmocka_unit_test(finely_cut_emitter_gives_the_same_light),
        cmocka_unit_test(emissive_texture_shapes_the_light),
        cmocka_unit_test(half_transparent_emitter_gives_half_the_light),
        cmocka_unit_test(only_a_double_sided_emitter_lights_its_back),
        cmocka_unit_test(black_panel_takes_its_share_of_the_sky),
        cmocka_unit_test(penumbra_matches_the_visible_part_of_the_emitter),
        cmocka_unit_test(thousand_lights_match_their_sum_without_a_ray_for_each),
        cmocka_unit_test(furnace_gives_ten_pi_with_each_solver),
        cmocka_unit_test(white_scene_vanishes_under_the_sky),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
