/* Whole bakes: against a path tracer, moved about, on any thread count, and refused. */
#include "tests/support/reference.h"
#include "tests/support/studio.h"

#include "base/memory.h"
#include "base/random.h"

#include <string.h>

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0};

static const struct probe {
    exi_vec3 point, normal;
} PROBES[] = {{{0.3f, 0, 1.6f}, {0, 1, 0}},    {{1.6f, 0, 0.4f}, {0, 1, 0}},
              {{0, 1.2f, 0.7f}, {1, 0, 0}},    {{1.7f, 2, 1.6f}, {0, -1, 0}},
              {{0.9f, 0.8f, 0.9f}, {0, 1, 0}}, {{1.2f, 0.3f, 0.9f}, {1, 0, 0}},
              {{1, 1.5f, 0}, {0, 0, 1}},       {{0.9f, 0.4f, 0.6f}, {0, 0, -1}}};

enum {
    PROBE_COUNT = sizeof PROBES / sizeof *PROBES
};

/* A 2 m room with a red wall and a box in it. */
static void add_room(studio *s)
{
    uint32_t grey = studio_grey(s, 0.6f, 0);
    studio_room(s, grey, exi_v3(0, 0, 0), exi_v3(2, 2, 2));
    studio_box(s, grey, exi_v3(0.6f, 0, 0.6f), exi_v3(1.2f, 0.8f, 1.2f));
    studio_quad(s, studio_material(s, exi_v3(0.8f, 0.1f, 0), exi_v3(0, 0, 0)),
                exi_v3(1.95f, 0.1f, 0.1f), exi_v3(0, 0, 1.8f), exi_v3(0, 1.8f, 0));
}

static void add_ceiling_panel(studio *s)
{
    studio_quad(s, studio_grey(s, 0.5f, 4), exi_v3(0.5f, 1.999f, 0.5f), exi_v3(1, 0, 0),
                exi_v3(0, 0, 0.8f));
}

static void check_against_path_tracer(studio *s, uint32_t paths, double tolerance)
{
    studio_bake(s);
    for (int i = 0; i < PROBE_COUNT; i++) {
        double truth = traced_irradiance(s->bake->tracer, PROBES[i].point, PROBES[i].normal, paths);
        assert_near(exi_sum(studio_irradiance(s, PROBES[i].point, PROBES[i].normal)), truth,
                    tolerance * truth);
    }
    studio_close(s);
}

static void room_matches_a_path_tracer(void **state)
{
    (void)state;
    studio s = studio_open(128);
    add_room(&s);
    add_ceiling_panel(&s);
    check_against_path_tracer(&s, 60000, 0.02);
}

static void many_lamps_match_a_path_tracer(void **state)
{
    (void)state;
    studio s = studio_open(96);
    add_room(&s);
    for (uint32_t i = 0; i < 60; i++) {
        exi_vec2 at = exi_sample_2d(7, i);
        studio_lamp(&s, i % 2 ? EXI_LAMP_POINT : EXI_LAMP_SPOT,
                    exi_v3(0.3f + 1.4f * at.x, 1.4f, 0.3f + 1.4f * at.y), DOWN, 0.1f + at.x);
    }
    check_against_path_tracer(&s, 2000, 0.04);
}

/* In a closed room of reflectance r, the mean irradiance is flux / (area (1 - r)). Half of this
 * flux lands on a spot far smaller than a patch, or than a texel. */
static void concentrated_light_is_not_lost(void **state)
{
    (void)state;
    for (int narrow = 0; narrow < 2; narrow++) {
        studio s = studio_open(64);
        studio_room(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 0, 0), exi_v3(2, 2, 2));
        double flux = 4 * EXI_PI;
        if (narrow) {
            studio_lamp(&s, EXI_LAMP_SPOT, exi_v3(0.9f, 1, 1.1f), DOWN, 1);
            s.scene->lamps[0].outer_angle = 0.02f;
            flux = 2 * EXI_PI * (1 - cos(0.02)) / 3;
        } else {
            studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0.9f, 0.002f, 1.1f), DOWN, 1);
        }
        studio_bake(&s);
        const exi_patches *patches = &s.bake->system.patches;
        double received = 0;
        for (uint32_t i = 0; i < patches->count; i++)
            received += patches->area[i] * s.bake->patch_light[i].irradiance.x;
        assert_near(received, 2 * flux, 0.01 * 2 * flux);
        studio_close(&s);
    }
}

static void patches_carry_no_light_through_a_wall(void **state)
{
    (void)state;
    studio s = studio_open(96);
    uint32_t grey = studio_grey(&s, 0.7f, 0);
    studio_room(&s, grey, exi_v3(0, 0, 0), exi_v3(4, 2, 2));
    studio_box(&s, grey, exi_v3(2.13f, -0.1f, -0.1f), exi_v3(2.14f, 2.1f, 2.1f));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(1, 1, 1), DOWN, 1);
    studio_bake(&s);
    float lit = studio_irradiance(&s, exi_v3(1.8f, 0, 1), UP).x;
    assert_true(lit > 0.5f);
    assert_true(studio_irradiance(&s, exi_v3(2.5f, 0, 1), UP).x < 1e-3f * lit);
    assert_true(studio_irradiance(&s, exi_v3(2.14f, 1, 1), exi_v3(1, 0, 0)).x < 1e-3f * lit);
    studio_close(&s);
}

/* A little of the light goes into a closed white box, where it can never settle. */
static void white_hollow_does_not_stop_the_bake(void **state)
{
    (void)state;
    studio s = studio_open(32);
    studio_floor(&s, studio_grey(&s, 0.5f, 0), 8);
    studio_box(&s, studio_grey(&s, 1, 0), exi_v3(-3, 1, -3), exi_v3(-2, 2, -2));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(-2.5f, 1.5f, -2.5f), DOWN, 1e-3f);
    studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, 1);
    studio_bake(&s);
    assert_near(studio_irradiance(&s, exi_v3(3, 0, 3), UP).x, 1, 0.002);
    studio_close(&s);
}

static void box_casts_no_halo_on_a_sunlit_floor(void **state)
{
    (void)state;
    studio s = studio_open(32);
    uint32_t black = studio_grey(&s, 0, 0);
    studio_floor(&s, black, 4);
    studio_box(&s, black, exi_v3(-0.53f, 0, -0.61f), exi_v3(0.47f, 1, 0.58f));
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(-3, -4, 0), 5);
    studio_bake(&s);
    assert_near(studio_irradiance(&s, exi_v3(0.475f, 0, 0), UP).x, 4, 0.01);
    studio_close(&s);
}

static void bake_placed(double scale, double angle, double distance, double levels[PROBE_COUNT])
{
    studio s = studio_open(192);
    const double k[3] = {0.48, 0.6, 0.64}, c = cos(angle), n = sin(angle);
    const double turn[3][3] = {{0, k[2], -k[1]}, {-k[2], 0, k[0]}, {k[1], -k[0], 0}};
    for (int column = 0; column < 3; column++) {
        for (int row = 0; row < 3; row++)
            s.placement[4 * column + row] =
                scale *
                (c * (row == column) + (1 - c) * k[row] * k[column] + n * turn[column][row]);
        s.placement[12 + column] = distance;
    }
    add_room(&s);
    add_ceiling_panel(&s);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(1.6f, 1.2f, 1.5f), DOWN, (float)(scale * scale));
    studio_bake(&s);
    for (int i = 0; i < PROBE_COUNT; i++)
        levels[i] = exi_sum(studio_irradiance(&s, PROBES[i].point, PROBES[i].normal));
    studio_close(&s);
}

static void light_does_not_depend_on_size_or_place(void **state)
{
    (void)state;
    const double placements[][3] = {{1000, 0, 0}, {0.001, 0, 0}, {1, 0.9, 0}, {1, 0.9, 350}};
    double home[PROBE_COUNT], away[PROBE_COUNT];
    bake_placed(1, 0, 0, home);
    for (size_t p = 0; p < sizeof placements / sizeof *placements; p++) {
        bake_placed(placements[p][0], placements[p][1], placements[p][2], away);
        double mean = 0;
        for (int i = 0; i < PROBE_COUNT; i++) {
            assert_near(away[i], home[i], 0.015 * home[i]);
            mean += away[i] / home[i] / PROBE_COUNT;
        }
        assert_near(mean, 1, 0.005);
    }
}

static void seed_alone_decides_the_bits(void **state)
{
    (void)state;
    studio s = studio_open(96);
    add_room(&s);
    add_ceiling_panel(&s);
    studio_sphere(&s, studio_grey(&s, 0.8f, 0.3f), exi_v3(1.5f, 0.3f, 1.5f), 0.3f, 24);
    studio_lamp(&s, EXI_LAMP_SPOT, exi_v3(1, 1.5f, 1), DOWN, 2);
    s.options.quality = EXI_QUALITY_DRAFT;
    s.options.threads = 1;
    studio_bake(&s);
    const size_t bytes = exi_image_bytes(&s.bake->pages[0]);
    void *first = exi_duplicate(exi_bake_page(s.bake, 0), bytes, 1);
    require(first);
    for (s.options.threads = 2; s.options.threads < 6; s.options.threads += 3) {
        studio_bake(&s);
        assert_memory_equal(first, exi_bake_page(s.bake, 0), bytes);
    }
    s.options.seed = 1;
    studio_bake(&s);
    assert_memory_not_equal(first, exi_bake_page(s.bake, 0), bytes);
    free(first);
    studio_close(&s);
}

static void expect_refusal(studio *s, exi_status status, const char *words)
{
    exi_error error;
    assert_int_equal(exi_bake_scene(s->scene, &s->options, &s->bake, &error), status);
    assert_null(s->bake);
    assert_non_null(strstr(error.message, words));
}

static bool count_down(void *user, const char *stage, double done)
{
    assert_true(stage[0] && done >= 0 && done <= 1);
    return --*(int *)user > 0;
}

static void impossible_bakes_are_refused(void **state)
{
    (void)state;
    studio s = studio_open(32);
    studio_room(&s, studio_grey(&s, 1, 0), exi_v3(0, 0, 0), exi_v3(2, 2, 2));
    expect_refusal(&s, EXI_ERROR_ARGUMENT, "committed");
    studio_commit(&s);
    expect_refusal(&s, EXI_ERROR_NO_LIGHT, "studio: the scene has no light");
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(1, 1, 1), DOWN, 1);
    expect_refusal(&s, EXI_ERROR_NO_CONVERGENCE, "studio: ");
    s.options.solver = "guess";
    expect_refusal(&s, EXI_ERROR_ARGUMENT, "\"guess\"");
    s.options.resolution = 1;
    expect_refusal(&s, EXI_ERROR_ARGUMENT, "resolution");
    studio_close(&s);
}

static void bake_can_be_cancelled_at_any_stage(void **state)
{
    (void)state;
    studio s = studio_open(32);
    add_room(&s);
    add_ceiling_panel(&s);
    studio_commit(&s);
    s.options.quality = EXI_QUALITY_DRAFT;
    s.options.threads = 1;
    int left, cancelled = 0;
    s.options.monitor = (exi_monitor){.progress = count_down, .user = &left};
    for (int calls = 1; !s.bake; calls += 7) {
        left = calls;
        exi_status status = exi_bake_scene(s.scene, &s.options, &s.bake, NULL);
        assert_int_equal(status, left > 0 ? EXI_OK : EXI_ERROR_CANCELLED);
        cancelled += left <= 0;
    }
    assert_true(cancelled > 5);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(room_matches_a_path_tracer),
        cmocka_unit_test(many_lamps_match_a_path_tracer),
        cmocka_unit_test(concentrated_light_is_not_lost),
        cmocka_unit_test(patches_carry_no_light_through_a_wall),
        cmocka_unit_test(white_hollow_does_not_stop_the_bake),
        cmocka_unit_test(box_casts_no_halo_on_a_sunlit_floor),
        cmocka_unit_test(light_does_not_depend_on_size_or_place),
        cmocka_unit_test(seed_alone_decides_the_bits),
        cmocka_unit_test(impossible_bakes_are_refused),
        cmocka_unit_test(bake_can_be_cancelled_at_any_stage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
