/* Problems from scenes, against closed forms and each other's methods. */
#include "engine/laboratory/problem.h"
#include "tests/support/studio.h"

#include <string.h>

enum {
    MOST_ROWS = 400
};

typedef struct bench {
    studio s;
    exi_problem_options options;
    exi_problem *problem;
    exi_study *study;
    exi_case_info info;
    double x[3 * MOST_ROWS];
    exi_error error;
} bench;

static int set_up(void **state)
{
    bench *b = *state = calloc(1, sizeof *b);
    require(b);
    b->s = studio_open(16);
    exi_problem_options_init(&b->options, sizeof b->options);
    b->options.quality = EXI_QUALITY_DRAFT;
    b->options.patches = EXI_PATCHES_FACES;
    b->options.threads = 1;
    return 0;
}

static int tear_down(void **state)
{
    bench *b = *state;
    exi_study_free(b->study);
    exi_problem_free(b->problem);
    studio_close(&b->s);
    free(b);
    return 0;
}

static void build(bench *b)
{
    if (!b->s.scene->committed)
        studio_commit(&b->s);
    exi_problem_free(b->problem);
    assert_ok(exi_problem_from_scene(b->s.scene, &b->options, &b->problem, &b->error), &b->error);
    require(b->problem->info.rows <= MOST_ROWS);
    /* Fewer walks than any quality takes, to keep the tests short. */
    b->problem->effort.rays = 3e5;
}

static void solve(bench *b)
{
    build(b);
    assert_ok(exi_problem_solve(b->problem, NULL, b->x, &b->error), &b->error);
}

static void compare(bench *b, const char *solvers)
{
    exi_study_options options;
    exi_study_options_init(&options, sizeof options);
    options.solvers = solvers;
    options.tolerance = 1e-9;
    options.threads = 1;
    exi_study_free(b->study);
    assert_ok(exi_study_create(&b->study, &b->error), &b->error);
    assert_ok(exi_study_add(b->study, b->problem, &options, &b->error), &b->error);
    assert_true(exi_study_get_case(b->study, 0, &b->info, sizeof b->info));
}

static const exi_vec3 zero = {0, 0, 0}, x_axis = {1, 0, 0}, y_axis = {0, 1, 0}, z_axis = {0, 0, 1};

/* From the square whose triangles are 0 and 1 to the next. */
static double square_to_square(const exi_problem *problem)
{
    const exi_sparse *f = &problem->factors.f;
    double sum = 0;
    for (size_t k = 0; k < f->start[2]; k++)
        sum += f->column[k] / 2 == 1 ? f->value[k] / 2 : 0;
    return sum;
}

/* The first square, with others from the caller. Draft quality is held to the bounds for high. */
static void check_view_factor(bench *b, double expected)
{
    build(b);
    assert_near(square_to_square(b->problem), expected, 1e-4);
    b->options.form_factors = EXI_FACTORS_HEMICUBE;
    build(b);
    assert_near(square_to_square(b->problem), expected, 2e-3);
}

/* Shapiro's case: the blocker hides part of the opposite square. */
static void blocked_squares_match_their_closed_form(void **state)
{
    bench *b = *state;
    const uint32_t grey = studio_grey(&b->s, 0.5f, 1);
    studio_quad(&b->s, grey, zero, x_axis, y_axis);
    studio_quad(&b->s, grey, z_axis, y_axis, x_axis);
    studio_quad(&b->s, grey, exi_v3(0.25f, 0.25f, 0.75f), exi_v3(0, 0.5f, 0), exi_v3(0.5f, 0, 0));
    check_view_factor(b, 0.1156206021);
    assert_int_equal(b->problem->info.fronts, 6);
    assert_int_equal(b->problem->info.rows, 8); /* only the blocker's back is seen */
}

static void adjacent_squares_match_their_closed_form(void **state)
{
    bench *b = *state;
    const uint32_t grey = studio_grey(&b->s, 0.5f, 1);
    studio_quad(&b->s, grey, zero, x_axis, y_axis);
    studio_quad(&b->s, grey, zero, y_axis, z_axis);
    check_view_factor(b, 0.2000437761);
    assert_int_equal(b->problem->info.rows, 4);
}

/* Whatever a white surface does not see of the sky, it sees of surfaces that are as bright. */
static void white_things_under_a_sky_are_as_bright_as_it(void **state)
{
    bench *b = *state;
    const uint32_t white = studio_grey(&b->s, 1, 0);
    studio_floor(&b->s, white, 3);
    studio_quad(&b->s, white, zero, x_axis, y_axis);
    studio_sky(&b->s, 2);
    b->options.patches = 100;
    for (int method = EXI_FACTORS_RAYS; method <= EXI_FACTORS_HEMICUBE; method++) {
        b->options.form_factors = (exi_factor_method)method;
        solve(b);
        assert_true(b->problem->info.rows > b->problem->info.fronts);
        for (size_t k = 0; k < 3 * (size_t)b->problem->info.rows; k++)
            assert_near(b->x[k], 2 * EXI_PI, 1e-4);
    }
}

/* A sixth of a lamp's flux reaches each face of a cube round it. */
static void lamps_and_suns_enter_as_reflected_light(void **state)
{
    bench *b = *state;
    studio_floor(&b->s, studio_grey(&b->s, 0.5f, 0), 2);
    studio_lamp(&b->s, EXI_LAMP_POINT, y_axis, z_axis, 3);
    studio_lamp(&b->s, EXI_LAMP_SUN, zero, exi_v3(0.6f, -0.8f, 0), 5);
    solve(b);
    assert_near(b->x[0], 0.5 * (3 * 4 * EXI_PI / 6 / 4 + 5 * 0.8), 1e-3);
}

/* An open, coloured corner with a small lamp, a blue reflectance of 0 and no green light. */
static void add_corner(studio *s)
{
    const uint32_t wall = studio_material(s, exi_v3(0.9f, 0.5f, 0), zero);
    studio_grid(s, wall, zero, z_axis, x_axis, 4);
    studio_grid(s, wall, zero, x_axis, y_axis, 4);
    studio_grid(s, wall, zero, y_axis, z_axis, 4);
    studio_quad(s, studio_material(s, zero, exi_v3(50, 0, 20)), exi_v3(0.2f, 0.25f, 0.2f),
                exi_v3(0.1f, 0, 0), exi_v3(0, 0, 0.1f));
}

static void every_solver_agrees_and_energy_balances(void **state)
{
    bench *b = *state;
    add_corner(&b->s);
    build(b);
    assert_true(b->problem->info.raw_reciprocity_error > 1e-3);
    assert_true(b->problem->info.reciprocity_error < 1e-7 && b->problem->info.row_sum_error < 1e-6);
    compare(b, "all");
    assert_int_equal(b->info.results, 10);
    exi_solver_result r;
    for (uint32_t i = 0; exi_study_get_result(b->study, 0, i, &r, sizeof r); i++) {
        assert_string_equal(r.message, "");
        if (strcmp(r.solver, "random-walk") == 0)
            assert_true(r.noise < 1e-3 && r.error < 2 * r.noise);
        else
            assert_true(r.residual <= 1e-9 && r.error < 1e-8);
    }
    assert_near(b->info.emitted[0], 50 * EXI_PI * 0.01, 1e-5);
    assert_true(b->info.escaped[0] > 0.3 * b->info.emitted[0]);
    for (int c = 0; c < 3; c++)
        assert_near(b->info.absorbed[c] + b->info.escaped[c], b->info.emitted[c], 1e-6);
}

static void white_closed_room_has_no_answer(void **state)
{
    bench *b = *state;
    studio_room(&b->s, studio_grey(&b->s, 0.5f, 1), zero, exi_v3(1, 2, 3));
    b->options.reflectance = 1;
    build(b);
    compare(b, "all");
    assert_null(b->info.solution);
    exi_solver_result r;
    for (uint32_t i = 0; exi_study_get_result(b->study, 0, i, &r, sizeof r); i++) {
        assert_int_equal(r.status, EXI_ERROR_NO_CONVERGENCE);
        assert_non_null(strstr(r.message, "closed room"));
    }
    assert_ok(exi_problem_set_reflectance(b->problem, 0.99, &b->error), &b->error);
    assert_ok(exi_problem_solve(b->problem, NULL, b->x, &b->error), &b->error);
    assert_near(b->x[7], 100 * EXI_PI, 0.01);
}

static void walks_need_no_matrix(void **state)
{
    bench *b = *state;
    studio_room(&b->s, studio_grey(&b->s, 0.75f, 1), zero, exi_v3(1, 2, 3));
    b->options.matrix_free = true;
    solve(b);
    assert_null(b->problem->factors.f.start);
    for (size_t i = 0; i < 12; i++)
        assert_near(b->x[3 * i] / (4 * EXI_PI), 1, 0.03);
}

/* The RMS error on a floor under a low lamp, whose irradiance is height / distance^3. */
static double floor_error(bench *b)
{
    solve(b);
    const exi_problem *problem = b->problem;
    double sum = 0;
    for (uint32_t i = 0; i < problem->info.rows; i++) {
        for (uint32_t k = 0; k < 64; k++) {
            const exi_vec3 at = exi_pieces_spot(&problem->pieces, i, k, 64, exi_key(0, i)).position;
            const double exact = 0.5 * 0.5 / pow(exi_distance(at, exi_v3(0, 0.5f, 0)), 3);
            sum += problem->weights[i] * pow(b->x[3 * (size_t)i] - exact, 2) / 64;
        }
    }
    return sqrt(sum);
}

static void adaptive_mesh_beats_a_uniform_one_of_thrice_the_patches(void **state)
{
    bench *b = *state;
    studio_floor(&b->s, studio_grey(&b->s, 0.5f, 0), 8);
    studio_lamp(&b->s, EXI_LAMP_POINT, exi_v3(0, 0.5f, 0), z_axis, 1);
    b->options.patches = 360;
    const double uniform = floor_error(b);
    b->options.patches = 120;
    b->options.adaptive = true;
    assert_true(floor_error(b) < uniform);
    assert_in_range(b->problem->info.rows, 100, 125);
}

static void threads_do_not_change_the_bits(void **state)
{
    bench *b = *state;
    add_corner(&b->s);
    b->options.hemicube_resolution = 8;
    for (int way = 0; way < 3; way++) {
        b->options.form_factors = way == 1 ? EXI_FACTORS_HEMICUBE : EXI_FACTORS_RAYS;
        b->options.matrix_free = way == 2;
        double x[2][3 * MOST_ROWS] = {0};
        for (uint32_t k = 0; k < 2; k++) {
            b->options.threads = 1 + 2 * k;
            build(b);
            exi_study_options options;
            exi_study_options_init(&options, sizeof options);
            options.threads = b->options.threads;
            assert_ok(exi_problem_solve(b->problem, &options, x[k], &b->error), &b->error);
        }
        assert_memory_equal(x[0], x[1], sizeof x[0]);
    }
}

#define bench_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(blocked_squares_match_their_closed_form),
        bench_test(adjacent_squares_match_their_closed_form),
        bench_test(white_things_under_a_sky_are_as_bright_as_it),
        bench_test(lamps_and_suns_enter_as_reflected_light),
        bench_test(every_solver_agrees_and_energy_balances),
        bench_test(white_closed_room_has_no_answer),
        bench_test(walks_need_no_matrix),
        bench_test(adaptive_mesh_beats_a_uniform_one_of_thrice_the_patches),
        bench_test(threads_do_not_change_the_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
