/* Problems from scenes, against closed forms and each other's methods. */
#include "engine/laboratory/timing.h"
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
    b->problem->settings.diffuse.effort.rays = 3e5;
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
    options.tolerance = b->options.bake ? b->problem->settings.surveyed.tolerance : 1e-9;
    options.repeats = 1;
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
    const exi_sparse *f = &problem->equations.factors.f;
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

/* A unit room, with a dark face behind its wall that is cut otherwise and reaches further, and a
 * window drawn on its ceiling. All glow alike, so the room is a furnace. */
static void faces_in_one_plane_count_once(void **state)
{
    bench *b = *state;
    const uint32_t grey = studio_grey(&b->s, 0.5f, 1);
    studio_room(&b->s, grey, zero, exi_v3(1, 1, 1));
    studio_quad(&b->s, grey, exi_v3(0.2f, 1, 0.3f), exi_v3(0.5f, 0, 0.1f), exi_v3(0, 0, 0.4f));
    studio_grid(&b->s, studio_grey(&b->s, 0.1f, 0), exi_v3(1, -0.2f, -0.1f), exi_v3(0, 1.3f, 0),
                exi_v3(0, 0, 1.5f), 3);
    for (int way = 0; way < 4; way++) {
        b->options.form_factors = way % 3 == 1 ? EXI_FACTORS_HEMICUBE : EXI_FACTORS_RAYS;
        b->options.hemicube_resolution = 16;
        b->options.matrix_free = way % 3 == 2;
        b->options.patches = way % 2 ? EXI_PATCHES_FACES : 60;
        solve(b);
        double lit = 0, flux = 0;
        for (size_t i = 0; i < b->problem->info.rows; i++) {
            lit += b->x[3 * i] > 1 ? b->problem->equations.terms.areas[i] : 0;
            flux += b->x[3 * i] * b->problem->equations.terms.areas[i];
        }
        assert_near(lit, 6, 1e-4);
        assert_near(flux / 6, 2 * EXI_PI, b->options.matrix_free ? 0.01 : 0.002);
    }
}

/* Three boards lie in a pile on a floor, with gaps of 2 mm between them. */
static void narrow_gaps_keep_their_row_sums(void **state)
{
    bench *b = *state;
    const uint32_t grey = studio_grey(&b->s, 0.5f, 1);
    studio_room(&b->s, grey, zero, exi_v3(1, 1, 1));
    for (int i = 1; i <= 3; i++)
        studio_box(&b->s, grey, exi_v3(0.02f * (float)i, 0.002f * (float)(2 * i - 1), 0.03f),
                   exi_v3(0.9f + 0.02f * (float)i, 0.004f * (float)i, 0.95f));
    b->options.patches = 60;
    build(b);
    const exi_sparse *f = &b->problem->equations.factors.f;
    assert_true(b->problem->info.raw_row_sum_error < 0.05);
    for (uint32_t i = 0; i < f->rows; i++) {
        const size_t k = exi_sparse_seek(f, i, i);
        assert_true(k == f->start[i + 1] || f->column[k] != i || f->value[k] < 0.02);
    }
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
    assert_int_equal(b->info.results, 11);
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
    assert_null(b->problem->equations.factors.f.start);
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
            const exi_vec3 at =
                exi_pieces_spot(&problem->equations.pieces, i, k, 64, exi_subseed(0, i)).position;
            const double exact = 0.5 * 0.5 / pow(exi_distance(at, exi_v3(0, 0.5f, 0)), 3);
            sum += problem->equations.terms.areas[i] * pow(b->x[3 * (size_t)i] - exact, 2) / 64;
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

/* Two sealed corridors, side by side with a thin gap between. Only the first has a lamp. */
static void build_corridors(bench *b)
{
    if (!b->s.scene->committed) {
        const uint32_t wall = studio_material(&b->s, exi_v3(0.8f, 0.6f, 0), zero);
        studio_room(&b->s, wall, zero, exi_v3(4, 1, 0.5f));
        studio_room(&b->s, wall, exi_v3(0, 0, 0.51f), exi_v3(4, 1, 1.01f));
        studio_lamp(&b->s, EXI_LAMP_POINT, exi_v3(1, 0.5f, 0.25f), z_axis, 1);
    }
    b->options.patches = 380;
    b->options.adaptive = true;
    solve(b);
}

static void clusters_shrink_the_matrix_and_keep_the_light(void **state)
{
    bench *b = *state;
    b->options.no_clusters = true;
    build_corridors(b);
    const exi_problem_info flat = b->problem->info;
    double expected[3 * MOST_ROWS];
    memcpy(expected, b->x, sizeof expected);
    b->options.no_clusters = false;
    build_corridors(b);
    assert_true(flat.clusters == 0 && b->problem->info.clusters > 0);
    assert_true((double)b->problem->info.entries < 0.8 * (double)flat.entries);
    for (size_t i = 0; i < flat.rows; i++)
        assert_near(b->x[3 * i], expected[3 * i], 0.02 * expected[3 * i]);
}

static void sealed_rooms_trade_no_light_through_clusters(void **state)
{
    bench *b = *state;
    /* One floor and one ceiling run through both rooms, so clusters span the wall between them. */
    const uint32_t wall = studio_grey(&b->s, 0.7f, 0);
    const exi_vec3 up = {0, 4, 0};
    studio_grid(&b->s, wall, zero, z_axis, x_axis, 8);
    studio_grid(&b->s, wall, up, x_axis, z_axis, 8);
    for (int i = 0; i < 2; i++) {
        studio_quad(&b->s, wall, exi_v3(0.5f * (float)i, 0, 0), up, z_axis);
        studio_quad(&b->s, wall, exi_v3(0.5f * (float)i, 0, 0), exi_v3(0.5f, 0, 0), up);
        studio_quad(&b->s, wall, exi_v3(0.5f * (float)i, 0, 1), up, exi_v3(0.5f, 0, 0));
    }
    studio_quad(&b->s, wall, x_axis, z_axis, up);
    studio_lamp(&b->s, EXI_LAMP_POINT, exi_v3(0.2f, 1, 0.5f), z_axis, 1);
    build(b);
    exi_problem *problem = b->problem;
    assert_ok(exi_problem_solve(problem, NULL, b->x, &b->error), &b->error);
    double before[3 * MOST_ROWS];
    memcpy(before, b->x, sizeof before);
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, &b->error);
    assert_ok(exi_equations_cluster(&problem->settings.diffuse.effort, &job, &problem->equations),
              &b->error);
    assert_true(problem->equations.clusters.members.rows > 0);
    assert_ok(exi_problem_solve(problem, NULL, b->x, &b->error), &b->error);
    uint32_t dark = 0;
    for (size_t i = 0; i < problem->info.rows; i++) {
        assert_true((before[3 * i] == 0) == (b->x[3 * i] == 0));
        dark += b->x[3 * i] == 0;
    }
    assert_true(dark > problem->info.rows / 3);
}

static void clusters_keep_reciprocity_and_row_sums(void **state)
{
    bench *b = *state;
    build_corridors(b);
    exi_sparse f;
    assert_ok(exi_clusters_flatten(&b->problem->equations.factors.f,
                                   &b->problem->equations.clusters, &f, &b->error),
              &b->error);
    const double *areas = b->problem->equations.terms.areas;
    for (uint32_t i = 0; i < f.rows; i++) {
        assert_near(exi_sparse_row_sum(&f, i) + b->problem->equations.factors.escape[i], 1, 1e-6);
        for (size_t k = f.start[i]; k < f.start[i + 1]; k++) {
            const size_t mirror = exi_sparse_seek(&f, f.column[k], i);
            require(f.column[mirror] == i);
            const double exchange = areas[i] * f.value[k];
            assert_near(areas[f.column[k]] * f.value[mirror], exchange, 1e-6 * exchange);
        }
    }
    exi_sparse_free(&f);
}

/* LU works on F spelt out, so it checks the others' use of the clusters. */
static void solvers_take_the_same_steps_with_clusters_as_with_their_entries(void **state)
{
    bench *b = *state;
    build_corridors(b);
    compare(b,
            "jacobi,gauss-seidel,sor,chebyshev,cg,gcr,southwell,overshooting,sparse-lu,dense-lu");
    exi_solver_result r;
    double residuals[EXI_CHANNELS] = {0};
    for (uint32_t i = 0; exi_study_get_result(b->study, 0, i, &r, sizeof r); i++) {
        assert_true(r.residual <= 1e-9 && r.error < 1e-7);
        if (strcmp(r.solver, "gauss-seidel") == 0)
            memcpy(residuals, r.steps[4].residual, sizeof residuals);
    }
    assert_near(b->info.absorbed[0] + b->info.escaped[0], b->info.emitted[0],
                1e-6 * b->info.emitted[0]);

    exi_problem *problem = b->problem;
    exi_sparse near = problem->equations.factors.f;
    assert_ok(exi_clusters_flatten(&near, &problem->equations.clusters,
                                   &problem->equations.factors.f, &b->error),
              &b->error);
    exi_sparse_free(&near);
    exi_clusters_free(&problem->equations.clusters);
    compare(b, "gauss-seidel");
    require(exi_study_get_result(b->study, 0, 0, &r, sizeof r));
    assert_near(residuals[0], r.steps[4].residual[0], 1e-5 * residuals[0]);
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

/* A glowing room with a mirror and a pane in it, and a lamp so near a wall as to make a hot spot.
 */
static void bakes_own_system_has_its_patches_and_its_solution(void **state)
{
    bench *b = *state;
    studio_room(&b->s, studio_grey(&b->s, 0.5f, 0.01f), zero, exi_v3(2, 2, 2));
    const uint32_t mirror = studio_grey(&b->s, 0.9f, 0), pane = studio_grey(&b->s, 1, 0);
    b->s.scene->materials[mirror].metallic = b->s.scene->materials[pane].transmission = 1;
    b->s.scene->materials[mirror].roughness = b->s.scene->materials[pane].roughness = 0;
    studio_quad(&b->s, mirror, exi_v3(0.5f, 0, 0.2f), x_axis, y_axis);
    studio_quad(&b->s, pane, exi_v3(0.5f, 0.5f, 1), x_axis, y_axis);
    studio_lamp(&b->s, EXI_LAMP_POINT, exi_v3(1, 1.9f, 1.5f), z_axis, 1);
    b->s.options.quality = EXI_QUALITY_DRAFT;
    b->s.options.patches = 250;
    b->s.options.seed = 5;
    b->options.bake = &b->s.options;
    const char *const solvers[] = {"gcr", "cg"};
    for (int k = 0; k < 2; k++) {
        b->s.options.solver = solvers[k];
        studio_bake(&b->s);
        build(b);
        const exi_bake *bake = b->s.bake;
        const exi_equations *q = &b->problem->equations;
        require(q->terms.rows == bake->info.patches);
        assert_memory_equal(q->mesh.patches.area, bake->system.patches.area,
                            q->terms.rows * sizeof(double));
        compare(b, solvers[k]);
        exi_solver_result r;
        require(b->info.solution && exi_study_get_result(b->study, 0, 0, &r, sizeof r));
        assert_int_equal(r.iterations, bake->info.iterations);
        assert_near(r.residual, bake->info.residual, 0);
        for (size_t i = 0; i < 3 * (size_t)q->terms.rows; i++)
            b->x[i] = b->info.solution[i] - q->outside[i];
        double *gathered = exi_equations_gather(q, b->x);
        require(gathered);
        for (size_t i = 0; i < q->terms.rows; i++) {
            const double expected = bake->patch_light[i].irradiance.x;
            if (q->terms.areas[i] > 0)
                assert_near(q->terms.direct[3 * i] + gathered[3 * i], expected, 1e-5 * expected);
        }
        free(gathered);
    }
}

/* With one patch for several objects, the view factors need rays of their own. */
static void view_factors_do_not_depend_on_the_mesh(void **state)
{
    bench *b = *state;
    const uint32_t low = studio_grey(&b->s, 0.5f, 1), high = studio_grey(&b->s, 0.5f, 1);
    for (int i = 0; i < 4; i++) {
        const exi_vec3 quarter = {0.25f, 0, 0}, corner = exi_scale(quarter, (float)i);
        studio_quad(&b->s, low, corner, quarter, y_axis);
        studio_quad(&b->s, high, exi_add(corner, z_axis), y_axis, quarter);
    }
    studio_commit(&b->s);
    const char *names[2] = {b->s.scene->materials[low].name, b->s.scene->materials[high].name};
    b->s.scene->materials[low].name = "low";
    b->s.scene->materials[high].name = "high";
    b->options.by_material = true;
    for (uint32_t patches = 4; patches <= 40; patches *= 10) {
        b->options.patches = patches;
        build(b);
        assert_int_equal(b->problem->equations.mesh.by_object, patches > 4);
        assert_int_equal(b->problem->info.objects, 2);
        assert_string_equal(exi_problem_object_name(b->problem, 1), "high");
        assert_near(exi_problem_view_factor(b->problem, 0, 1), 0.1998248957, 1e-3);
        assert_near(exi_problem_view_factor(b->problem, 0, 0), 0, 0);
    }
    b->s.scene->materials[low].name = names[0];
    b->s.scene->materials[high].name = names[1];
}

static void times_that_overlap_are_tied(void **state)
{
    (void)state;
    /* The first overlaps the second only by way of the third. The last has no answer. */
    const double seconds[] = {1.6, 1, 1.25, 9, 4, 0.1};
    const uint32_t ranks[] = {1, 1, 1, 5, 4, 0};
    exi_trial trials[6] = {0};
    for (int i = 0; i < 6; i++)
        trials[i].result =
            (exi_solver_result){.status = ranks[i] ? EXI_OK : EXI_ERROR_NO_CONVERGENCE,
                                .seconds = seconds[i],
                                .runs = 9,
                                .noise = NAN};
    exi_rank_trials(trials, 6);
    for (int i = 0; i < 6; i++) {
        assert_int_equal(trials[i].result.rank, ranks[i]);
        assert_int_equal(trials[i].result.tied, i < 3);
    }
}

#define bench_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(blocked_squares_match_their_closed_form),
        bench_test(adjacent_squares_match_their_closed_form),
        bench_test(faces_in_one_plane_count_once),
        bench_test(narrow_gaps_keep_their_row_sums),
        bench_test(white_things_under_a_sky_are_as_bright_as_it),
        bench_test(lamps_and_suns_enter_as_reflected_light),
        bench_test(every_solver_agrees_and_energy_balances),
        bench_test(white_closed_room_has_no_answer),
        bench_test(walks_need_no_matrix),
        bench_test(adaptive_mesh_beats_a_uniform_one_of_thrice_the_patches),
        bench_test(clusters_shrink_the_matrix_and_keep_the_light),
        bench_test(sealed_rooms_trade_no_light_through_clusters),
        bench_test(clusters_keep_reciprocity_and_row_sums),
        bench_test(solvers_take_the_same_steps_with_clusters_as_with_their_entries),
        bench_test(bakes_own_system_has_its_patches_and_its_solution),
        bench_test(view_factors_do_not_depend_on_the_mesh),
        cmocka_unit_test(times_that_overlap_are_tied),
        bench_test(threads_do_not_change_the_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
