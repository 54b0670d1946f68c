/* The radiosity mode's bounces, steps and solvers, in a furnace of reflectance 0.5. */
#include "tests/support/studio.h"

typedef struct furnace {
    studio s;
    exi_render_options options;
    exi_error error;
} furnace;

static int set_up(void **state)
{
    furnace *f = *state = calloc(1, sizeof *f);
    require(f);
    f->s = studio_open(16);
    studio_room(&f->s, studio_grey(&f->s, 0.5f, 1), exi_v3(0, 0, 0), exi_v3(1, 2, 3));
    studio_commit(&f->s);
    f->s.options.patches = 60;
    exi_render_options_init(&f->options, sizeof f->options);
    f->options.mode = EXI_MODE_RADIOSITY;
    f->options.quality = EXI_QUALITY_DRAFT;
    f->options.width = f->options.height = 8;
    f->options.threads = 1;
    f->options.bake = &f->s.options;
    return 0;
}

static int tear_down(void **state)
{
    furnace *f = *state;
    studio_close(&f->s);
    free(f);
    return 0;
}

static double mean_radiance(furnace *f)
{
    exi_render *render;
    assert_ok(exi_render_scene(f->s.scene, &f->options, &render, &f->error), &f->error);
    double sum = 0;
    for (int k = 0; k < 3 * 64; k++)
        sum += exi_render_pixels(render, EXI_COMPONENT_ALL)[k];
    exi_render_free(render);
    return sum / (3 * 64);
}

static void each_bounce_adds_half_of_the_last(void **state)
{
    furnace *f = *state;
    const int32_t bounces[] = {0, 1, 2, INT32_MAX};
    for (int k = 0; k < 4; k++) {
        f->options.bounces = bounces[k];
        assert_near(mean_radiance(f), 2 - pow(0.5, bounces[k]), 0.015);
    }
    f->options.adaptive = true;
    f->options.bounces = 2;
    assert_near(mean_radiance(f), 1.75, 0.002);
}

/* Jacobi starts from the light that was reflected once. */
static void a_solver_can_be_stopped_early(void **state)
{
    furnace *f = *state;
    f->s.options.solver = "jacobi";
    f->options.max_iterations = 1;
    assert_near(mean_radiance(f), 1.75, 0.015);
}

static void the_laboratorys_solvers_give_the_answer(void **state)
{
    furnace *f = *state;
    const char *const solvers[] = {"overshooting", "direct", "random-walk"};
    for (int k = 0; k < 3; k++) {
        f->s.options.solver = solvers[k];
        assert_near(mean_radiance(f), 2, 0.02);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(each_bounce_adds_half_of_the_last, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_solver_can_be_stopped_early, set_up, tear_down),
        cmocka_unit_test_setup_teardown(the_laboratorys_solvers_give_the_answer, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
