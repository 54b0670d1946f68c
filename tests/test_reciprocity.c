#include "base/memory.h"
#include "engine/factors/reciprocity.h"
#include "tests/support/cavity.h"
#include "tests/support/testing.h"

static double entry(const exi_sparse *f, uint32_t i, uint32_t j)
{
    size_t k = exi_sparse_seek(f, i, j);
    return k < f->start[i + 1] && f->column[k] == j ? f->value[k] : 0;
}

/* Makes the factors reciprocal, and checks what must hold of any result. */
static void restore(exi_factors *factors, const double *areas, uint32_t threads)
{
    exi_error error;
    exi_job job;
    exi_job_init(&job, threads, 0, NULL, &error);
    assert_ok(exi_factors_make_reciprocal(factors, areas, &job), &error);
    const exi_sparse *f = &factors->f;
    for (uint32_t i = 0; i < f->rows; i++) {
        double sum = factors->escape[i];
        assert_true(sum >= 0);
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++) {
            const uint32_t j = f->column[k];
            const double exchange = areas[i] * f->value[k];
            assert_true(f->value[k] >= 0);
            assert_true(k == f->start[i] || f->column[k - 1] < j);
            assert_near(areas[j] * entry(f, j, i), exchange, 5e-7 * exchange);
            sum += f->value[k];
        }
        assert_near(sum, 1, 2e-7);
    }
}

static exi_factors from_entries(uint32_t rows, const exi_sparse_entry *entries, size_t count,
                                const float *escape, const uint32_t *rays)
{
    exi_factors factors = {.escape = exi_duplicate(escape, rows, sizeof *escape),
                           .rays = exi_duplicate(rays, rows, sizeof *rays)};
    require(factors.escape && factors.rays);
    exi_error error;
    assert_ok(exi_sparse_assemble(rows, entries, count, &factors.f, &error), &error);
    return factors;
}

/* The root mean square error of F, in a sphere. */
static double cavity_error(const cavity *sphere)
{
    const exi_sparse *f = &sphere->factors.f;
    double sum = 0;
    for (uint32_t i = 0; i < f->rows; i++)
        for (uint32_t j = 0; j < f->rows; j++)
            sum += pow(entry(f, i, j) - sphere->areas[j], 2);
    return sqrt(sum) / f->rows;
}

static void closed_cavity_stays_closed_and_gains_accuracy(void **state)
{
    (void)state;
    cavity sphere = cavity_sample(400, 128, 0);
    const double sampled_error = cavity_error(&sphere);
    restore(&sphere.factors, sphere.areas, 0);
    assert_true(cavity_error(&sphere) < sampled_error);
    for (uint32_t i = 0; i < 400; i++)
        assert_true(sphere.factors.escape[i] == 0);
    cavity_free(&sphere);
}

static void open_cavity_keeps_its_opening(void **state)
{
    (void)state;
    for (int tenths = 3; tenths <= 9; tenths += 6) {
        cavity sphere = cavity_sample(1500, 128, tenths / 10.0);
        restore(&sphere.factors, sphere.areas, 0);
        double mean = 0;
        for (uint32_t i = 0; i < 1500; i++)
            mean += sphere.factors.escape[i] / 1500.0;
        assert_near(mean, tenths / 10.0, 0.004); /* four standard errors */
        cavity_free(&sphere);
    }
}

static void small_patch_is_believed_over_a_large_one(void **state)
{
    (void)state;
    /* One of the floor's rays found the tile by luck, and claims 20 times the true exchange. */
    const exi_sparse_entry entries[] = {{0, 1, 0.5}, {1, 0, 0.01}};
    exi_factors factors =
        from_entries(2, entries, 2, (float[]){0.5f, 0.99f}, (uint32_t[]){100, 100});
    restore(&factors, (double[]){0.001, 1}, 0);
    assert_near(entry(&factors.f, 0, 1), 0.5, 0.01);
    exi_factors_free(&factors);
}

static void unequal_plates_put_the_remainder_on_the_diagonal(void **state)
{
    (void)state;
    const exi_sparse_entry entries[] = {{0, 1, 1}, {1, 0, 1}};
    exi_factors factors = from_entries(2, entries, 2, (float[]){0, 0}, (uint32_t[]){64, 64});
    restore(&factors, (double[]){1, 4}, 0);
    /* These are the factors of two concentric spheres. */
    assert_near(entry(&factors.f, 0, 1), 1, 1e-6);
    assert_near(entry(&factors.f, 1, 1), 0.75, 1e-6);
    exi_factors_free(&factors);
}

static void empty_rows_are_ordinary(void **state)
{
    (void)state;
    /* Patch 1 cast no rays but was hit; 2 sees only sky; 3 is unseen and blind; 4 has no area. */
    const exi_sparse_entry entries[] = {{0, 1, 0.25}, {4, 0, 1}};
    exi_factors factors =
        from_entries(5, entries, 2, (float[]){0.75f, 1, 1, 0, 0}, (uint32_t[]){64, 0, 64, 0, 64});
    restore(&factors, (double[]){1, 2, 1, 1, 0}, 0);
    assert_near(entry(&factors.f, 0, 1), 0.25, 1e-6);
    assert_near(entry(&factors.f, 1, 0), 0.125, 1e-6);
    for (int i = 2; i < 5; i++)
        assert_near(factors.escape[i], 1, 0);
    exi_factors_free(&factors);
}

static void threads_do_not_change_the_bits(void **state)
{
    (void)state;
    cavity one = cavity_sample(1000, 32, 0.1), three = cavity_sample(1000, 32, 0.1);
    restore(&one.factors, one.areas, 1);
    restore(&three.factors, three.areas, 3);
    assert_memory_equal(one.factors.f.value, three.factors.f.value,
                        one.factors.f.start[1000] * sizeof(float));
    cavity_free(&one);
    cavity_free(&three);
}

/* Rays that mirrors dim leave a row short of 1. */
static void rows_keep_their_own_totals(void **state)
{
    (void)state;
    cavity made = cavity_sample(200, 64, 0.2);
    const exi_sparse *f = &made.factors.f;
    double totals[200];
    for (size_t i = 0; i < 200; i++) {
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++)
            f->value[k] *= i % 3 ? 0.9f : 0.7f;
        totals[i] = exi_sparse_row_sum(f, i) + made.factors.escape[i];
    }
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, NULL);
    assert_int_equal(exi_factors_make_reciprocal(&made.factors, made.areas, &job), EXI_OK);
    for (size_t i = 0; i < 200; i++)
        assert_near(exi_sparse_row_sum(f, i) + made.factors.escape[i], totals[i], 1e-6);
    cavity_free(&made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_keep_their_own_totals),
        cmocka_unit_test(closed_cavity_stays_closed_and_gains_accuracy),
        cmocka_unit_test(open_cavity_keeps_its_opening),
        cmocka_unit_test(small_patch_is_believed_over_a_large_one),
        cmocka_unit_test(unequal_plates_put_the_remainder_on_the_diagonal),
        cmocka_unit_test(empty_rows_are_ordinary),
        cmocka_unit_test(threads_do_not_change_the_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
