#include "base/memory.h"
#include "base/random.h"
#include "engine/factors/reciprocity.h"
#include "solvers/solver.h"
#include "tests/support/cavity.h"
#include "tests/support/testing.h"

#include <string.h>

/* Enough rows for several tasks, and for several of Gauss-Seidel's blocks. */
enum {
    ROWS = 1300,
    VALUES = ROWS * EXI_CHANNELS
};

typedef struct problem {
    cavity sphere;
    double p[VALUES], b[VALUES], x[VALUES];
    exi_solve_limits limits;
    uint32_t threads;
    exi_monitor monitor;
    exi_solve_outcome outcome;
    exi_error error;
} problem;

/* A closed cavity with uneven colours, some of them black, and a few lights. */
static int set_up(void **state)
{
    problem *it = exi_alloc_zero(1, sizeof *it);
    require(it);
    it->sphere = cavity_sample(ROWS, 16, 0);
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, &it->error);
    assert_ok(exi_factors_make_reciprocal(&it->sphere.factors, it->sphere.areas, &job), &it->error);
    for (uint32_t k = 0; k < VALUES; k++) {
        it->p[k] = k % 7 == 0 ? 0 : exi_fraction((uint32_t)exi_subseed(3, k));
        it->b[k] = k % 50 == 0 ? 10 : 0;
    }
    it->limits = (exi_solve_limits){1e-8, 10000};
    it->threads = 1;
    *state = it;
    return 0;
}

static int tear_down(void **state)
{
    problem *it = *state;
    cavity_free(&it->sphere);
    free(it);
    return 0;
}

static exi_status solve(problem *it, const exi_solver *solver)
{
    exi_job job;
    exi_job_init(&job, it->threads, 0, &it->monitor, &it->error);
    assert_ok(exi_job_begin(&job, "solve"), &it->error);
    const exi_system system = {&it->sphere.factors.f, it->p, it->b, .weights = it->sphere.areas};
    return exi_solver_run(solver, &system, &it->limits, &job, it->x, &it->outcome);
}

/* b + P F x, in one row and channel. */
static double gathered(const problem *it, const double *x, size_t i, size_t c)
{
    const exi_sparse *f = &it->sphere.factors.f;
    double sum = 0;
    for (size_t k = f->start[i]; k < f->start[i + 1]; k++)
        sum += f->value[k] * x[3 * (size_t)f->column[k] + c];
    return it->b[3 * i + c] + it->p[3 * i + c] * sum;
}

static double true_residual(const problem *it)
{
    double worst = 0;
    for (size_t c = 0; c < 3; c++) {
        double r = 0, b = 0;
        for (size_t i = 0; i < ROWS; i++) {
            r += pow(gathered(it, it->x, i, c) - it->x[3 * i + c], 2);
            b += pow(it->b[3 * i + c], 2);
        }
        worst = fmax(worst, sqrt(r / b));
    }
    return worst;
}

static void fill(double *values, double red, double green, double blue)
{
    for (size_t i = 0; i < ROWS; i++)
        memcpy(values + 3 * i, (double[]){red, green, blue}, 3 * sizeof *values);
}

static void solvers_are_found_by_name(void **state)
{
    (void)state;
    const char *const names[] = {"jacobi", "gauss-seidel", "cg"};
    for (int n = 0; n < 3; n++) {
        assert_string_equal(exi_solver_name(exi_solver_find(names[n])), names[n]);
        assert_int_equal(exi_solver_needs_weights(exi_solver_find(names[n])), n == 2);
    }
    assert_null(exi_solver_find("guess"));
    assert_null(exi_solver_at(1000));
}

static void assembly_sorts_and_adds(void **state)
{
    (void)state;
    const exi_sparse_entry entries[] = {{2, 1, 1}, {0, 2, 2}, {2, 0, 3}, {2, 1, 4}};
    exi_sparse matrix;
    exi_error error;
    assert_ok(exi_sparse_assemble(3, entries, 4, &matrix, &error), &error);
    assert_memory_equal(matrix.start, ((size_t[]){0, 1, 1, 3}), 4 * sizeof(size_t));
    assert_memory_equal(matrix.column, ((uint32_t[]){2, 0, 1}), 3 * sizeof(uint32_t));
    assert_memory_equal(matrix.value, ((float[]){2, 3, 5}), 3 * sizeof(float));
    exi_sparse_free(&matrix);
    assert_int_equal(exi_sparse_assemble(2, entries, 4, &matrix, &error), EXI_ERROR_ARGUMENT);
}

static void furnace_matches_its_closed_form(void **state)
{
    problem *it = *state;
    fill(it->p, 0.95, 0, 0.5);
    fill(it->b, 1, 2, 0);
    for (uint32_t s = 0; exi_solver_at(s); s++) {
        assert_ok(solve(it, exi_solver_at(s)), &it->error);
        for (size_t i = 0; i < ROWS; i++) {
            assert_near(it->x[3 * i], 20, 1e-4);
            assert_near(it->x[3 * i + 1], 2, 0);
            assert_near(it->x[3 * i + 2], 0, 0);
        }
    }
}

static void reported_residual_is_the_true_one(void **state)
{
    problem *it = *state;
    for (uint32_t s = 0; exi_solver_at(s); s++)
        for (int digits = 4; digits <= 12; digits += 4) {
            it->limits.tolerance = pow(10, -digits);
            assert_ok(solve(it, exi_solver_at(s)), &it->error);
            assert_true(it->outcome.residual <= it->limits.tolerance);
            assert_near(it->outcome.residual, true_residual(it), 1e-15);
        }
}

static void gauss_seidel_follows_the_textbook(void **state)
{
    problem *it = *state;
    it->limits.tolerance = 1e-2;
    it->threads = 2;
    assert_ok(solve(it, exi_solver_find("gauss-seidel")), &it->error);
    double x[VALUES];
    memcpy(x, it->b, sizeof x);
    const exi_sparse *f = &it->sphere.factors.f;
    for (uint32_t sweep = 0; sweep < it->outcome.iterations; sweep++)
        for (size_t k = 0; k < VALUES; k++) {
            const double g_ii = 1 - it->p[k] * f->value[exi_sparse_seek(f, k / 3, k / 3)];
            x[k] += (gathered(it, x, k / 3, k % 3) - x[k]) / g_ii;
        }
    for (size_t k = 0; k < VALUES; k++)
        assert_near(it->x[k], x[k], 1e-12);
}

static void cg_is_quick_at_high_reflectance(void **state)
{
    problem *it = *state;
    fill(it->p, 0.99, 0.99, 0.99);
    it->limits.tolerance = 1e-6;
    assert_ok(solve(it, exi_solver_find("cg")), &it->error);
    assert_in_range(it->outcome.iterations, 1, 20);
}

/* Rows trade light only within rooms of 13, round a ring and mostly one way, so F is not
 * reciprocal. Each room's light comes from its first row. */
static void build_rings(problem *it, exi_sparse *f)
{
    exi_sparse_entry entries[2 * ROWS];
    for (uint32_t i = 0; i < ROWS; i++) {
        entries[2 * (size_t)i] = (exi_sparse_entry){i, i - i % 13 + (i + 1) % 13, 0.7};
        entries[2 * (size_t)i + 1] = (exi_sparse_entry){i, i - i % 13 + (i + 8) % 13, 0.3};
    }
    assert_ok(exi_sparse_assemble(ROWS, entries, 2 * (size_t)ROWS, f, &it->error), &it->error);
}

/* The columns of a ring sum to 1, so its radiosities sum to its source over 1 - reflectance. */
static void gcr_settles_a_dim_white_room_beside_bright_ones(void **state)
{
    problem *it = *state;
    exi_sparse f;
    build_rings(it, &f);
    float worth[ROWS];
    for (size_t k = 0; k < VALUES; k++) {
        const bool dim = k / 3 < 130;
        it->p[k] = dim ? 0.999 : 0.3;
        it->b[k] = k / 3 % 13 ? 0 : dim ? 1e-7 : 1;
        worth[k / 3] = 1;
    }
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, &it->error);
    const exi_system system = {&f, it->p, it->b, .worth = worth};
    assert_ok(exi_solver_run(exi_solver_find("gcr"), &system, &(exi_solve_limits){1e-7, 100}, &job,
                             it->x, &it->outcome),
              &it->error);
    double sum = 0;
    for (size_t i = 0; i < 13; i++)
        sum += it->x[3 * i];
    assert_near(sum, 1e-4, 1e-6);
    exi_sparse_free(&f);
}

static void threads_do_not_change_the_bits(void **state)
{
    problem *it = *state;
    for (uint32_t s = 0; exi_solver_at(s); s++) {
        double alone[VALUES];
        it->threads = 1;
        assert_ok(solve(it, exi_solver_at(s)), &it->error);
        memcpy(alone, it->x, sizeof alone);
        it->threads = 3;
        assert_ok(solve(it, exi_solver_at(s)), &it->error);
        assert_memory_equal(alone, it->x, sizeof alone);
    }
}

static void white_closed_room_is_refused_soon(void **state)
{
    problem *it = *state;
    it->limits.tolerance = 1e-4;
    fill(it->p, 0.5, 1, 0.5);
    for (int even_light = 0; even_light < 2; even_light++) {
        if (even_light)
            fill(it->b, 1, 1, 1);
        for (uint32_t s = 0; exi_solver_at(s); s++) {
            assert_int_equal(solve(it, exi_solver_at(s)), EXI_ERROR_NO_CONVERGENCE);
            assert_non_null(strstr(it->error.message, "green light never settles"));
            assert_in_range(it->outcome.iterations, 0, 100);
        }
    }
}

static void limits_are_never_passed_off_as_answers(void **state)
{
    problem *it = *state;
    for (uint32_t s = 0; exi_solver_at(s); s++) {
        it->limits = (exi_solve_limits){1e-8, 3};
        assert_int_equal(solve(it, exi_solver_at(s)), EXI_ERROR_NO_CONVERGENCE);
        assert_non_null(strstr(it->error.message, "limit of 3 iterations"));
        /* Only an exact fixed point may pass a tolerance that is finer than the arithmetic. */
        it->limits = (exi_solve_limits){1e-25, 300};
        assert_true(solve(it, exi_solver_at(s)) != EXI_OK || it->outcome.residual == 0);
    }
}

static void bad_systems_are_refused(void **state)
{
    problem *it = *state;
    it->p[4] = -0.5;
    assert_int_equal(solve(it, exi_solver_find("cg")), EXI_ERROR_ARGUMENT);
    it->b[4] = NAN;
    assert_int_equal(solve(it, exi_solver_find("jacobi")), EXI_ERROR_ARGUMENT);
}

static bool stop_halfway(void *user, const char *stage, double done)
{
    (void)user;
    (void)stage;
    return done < 0.5;
}

static void progress_can_cancel(void **state)
{
    problem *it = *state;
    it->monitor.progress = stop_halfway;
    for (uint32_t s = 0; exi_solver_at(s); s++)
        assert_int_equal(solve(it, exi_solver_at(s)), EXI_ERROR_CANCELLED);
}

#define problem_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solvers_are_found_by_name),
        cmocka_unit_test(assembly_sorts_and_adds),
        problem_test(furnace_matches_its_closed_form),
        problem_test(reported_residual_is_the_true_one),
        problem_test(gauss_seidel_follows_the_textbook),
        problem_test(cg_is_quick_at_high_reflectance),
        problem_test(gcr_settles_a_dim_white_room_beside_bright_ones),
        problem_test(threads_do_not_change_the_bits),
        problem_test(white_closed_room_is_refused_soon),
        problem_test(limits_are_never_passed_off_as_answers),
        problem_test(bad_systems_are_refused),
        problem_test(progress_can_cancel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
