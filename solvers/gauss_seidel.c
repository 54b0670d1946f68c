/* Gauss-Seidel iteration (Saad, "Iterative Methods for Sparse Linear Systems", 2003, section 4.1).
 * With F = L + diagonal + U, and D the diagonal of G, a sweep solves
 *
 *     D x' = b + P (L x' + U x)
 *
 * row by row. U x needs only the old x, so it is a parallel pass; it also completes F x, and so
 * gives the residual for nothing. L x' goes block by block: the columns before a block are final,
 * and are multiplied in parallel, which leaves only the block's own small triangle to one thread.
 * The iterates are those of the plain method, on any number of threads.
 *
 * A cluster belongs wholly to L or to U, and its mean is renewed when the sweep leaves it. */
#include "solvers/gauss_seidel.h"

#include "base/memory.h"

#include <string.h>

/* More blocks leave less to one thread, but each makes the threads meet once. */
enum {
    MOST_BLOCKS = 128,
    LEAST_BLOCK_ROWS = 512,
    TASK_ROWS = 64
};

static void split_rows(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const exi_sweeper *g = context;
    for (size_t i = rows.begin; i < rows.end; i++) {
        g->block_entry[i] = exi_sparse_seek(g->run->f, i, i - i % g->block_rows);
        g->diagonal_entry[i] = exi_sparse_seek(g->run->f, i, i);
        g->f_ii[i] = exi_run_diagonal(g->run, i, &g->inverse[i]);
        g->upper_entry[i] = g->diagonal_entry[i] + (g->f_ii[i] != 0);
        const exi_clusters *far = g->run->clusters;
        if (!far)
            continue;
        size_t k = far->links.start[i];
        while (k < far->links.start[i + 1] && exi_cluster_last(far, far->links.column[k]) < i)
            k++;
        g->upper_link[i] = k;
    }
}

static void multiply_upper(void *context, exi_range rows, exi_quad *r_squared)
{
    const exi_sweeper *g = context;
    const exi_run *run = g->run;
    exi_multiply_part(run->f, g->upper_entry, run->f->start + 1, g->x, g->upper, rows);
    if (run->clusters) {
        const exi_sparse *links = &run->clusters->links;
        exi_add_product(links, g->upper_link, links->start + 1, run->means, g->upper, rows);
    }
    exi_quad *r = g->lower; /* the next sweep makes L x afresh */
    for (size_t i = rows.begin; i < rows.end; i++) {
        const exi_quad fx = g->lower[i] + g->f_ii[i] * g->x[i] + g->upper[i];
        r[i] = g->b[i] + run->p[i] * fx - exi_run_unit(run, i) * g->x[i];
    }
    exi_quads_dot(r, r, rows, r_squared);
}

static bool multiply_before_block(void *context, exi_range rows)
{
    const exi_sweeper *g = context;
    const exi_sparse *f = g->run->f;
    rows.begin += g->block_begin;
    rows.end += g->block_begin;
    exi_multiply_part(f, f->start, g->block_entry, g->x, g->lower, rows);
    return true;
}

/* Renews the means of the clusters that end before `row`. */
static void renew_means(exi_sweeper *g, size_t row)
{
    const exi_clusters *far = g->run->clusters;
    exi_range done = {g->renewed, .end = g->renewed};
    while (done.end < far->members.rows && exi_cluster_last(far, done.end) < row)
        done.end++;
    exi_multiply(&far->members, g->x, g->run->means, done);
    g->renewed = done.end;
}

EXI_WIDE static void substitute(exi_sweeper *g, size_t begin, size_t end)
{
    const exi_run *run = g->run;
    for (size_t i = begin; i < end; i++) {
        exi_quad within;
        exi_row_product(run->f, g->block_entry[i], g->diagonal_entry[i], g->x, &within);
        g->lower[i] += within;
        if (run->clusters) {
            const exi_sparse *links = &run->clusters->links;
            exi_row_product(links, links->start[i], g->upper_link[i], run->means, &within);
            g->lower[i] += within;
        }
        const exi_quad plain = g->inverse[i] * (g->b[i] + run->p[i] * (g->lower[i] + g->upper[i]));
        g->x[i] = g->omega * plain + (1 - g->omega) * g->x[i];
        if (run->clusters)
            renew_means(g, i + 1);
    }
}

static void sweep(exi_sweeper *g)
{
    const size_t rows = g->run->f->rows;
    g->renewed = 0;
    for (size_t begin = 0; begin < rows; begin += g->block_rows) {
        const size_t count = rows - begin < g->block_rows ? rows - begin : g->block_rows;
        g->block_begin = begin;
        exi_parallel_quiet(g->run->job, count, TASK_ROWS, multiply_before_block, g);
        substitute(g, begin, begin + count);
    }
}

exi_status exi_sweeper_open(exi_run *run, exi_sweeper *g)
{
    const size_t rows = run->f->rows, share = rows / MOST_BLOCKS + 1;
    *g = (exi_sweeper){.omega = {1, 1, 1, 1},
                       .run = run,
                       .b = run->b,
                       .x = run->x,
                       .block_rows = share > LEAST_BLOCK_ROWS ? share : LEAST_BLOCK_ROWS,
                       .block_entry = exi_alloc(rows, sizeof(size_t)),
                       .diagonal_entry = exi_alloc(rows, sizeof(size_t)),
                       .upper_entry = exi_alloc(rows, sizeof(size_t)),
                       .upper_link = exi_alloc(rows, sizeof(size_t)),
                       .f_ii = exi_alloc(rows, sizeof(double)),
                       .inverse = exi_quads_alloc(rows),
                       .lower = exi_quads_alloc(rows),
                       .upper = exi_quads_alloc(rows)};
    if (!(g->block_entry && g->diagonal_entry && g->upper_entry && g->upper_link && g->f_ii &&
          g->inverse && g->lower && g->upper))
        return exi_fail_memory(run->job->error);
    exi_run_pass(run, split_rows, g, NULL);
    return EXI_OK;
}

void exi_sweeper_close(exi_sweeper *g)
{
    free(g->block_entry);
    free(g->diagonal_entry);
    free(g->upper_entry);
    free(g->upper_link);
    free(g->f_ii);
    free(g->inverse);
    free(g->lower);
    free(g->upper);
}

static void sweep_and_measure(exi_sweeper *g, exi_quad *r_squared)
{
    sweep(g);
    exi_run_pass(g->run, multiply_upper, g, r_squared);
    g->run->outcome.passes++;
}

const exi_quad *exi_sweep_from_zero(exi_sweeper *g, const exi_quad *b, exi_quad *x)
{
    g->b = b;
    g->x = x;
    memset(g->upper, 0, g->run->f->rows * sizeof *g->upper);
    sweep_and_measure(g, NULL);
    return g->lower;
}

static exi_status iterate(exi_run *run, exi_sweeper *g, exi_relaxer *relax, void *context)
{
    exi_run_find_means(run, run->x);
    exi_run_pass(run, multiply_upper, g, NULL);
    run->outcome.passes += 0.5;
    exi_quad r_squared = {0};
    for (uint32_t iterations = 1;; iterations++) {
        if (relax)
            relax(context, &r_squared, &g->omega);
        sweep_and_measure(g, &r_squared);
        if (!exi_run_continue(run, iterations, &r_squared))
            return run->status;
    }
}

exi_status exi_gauss_seidel_relaxed(exi_run *run, exi_relaxer *relax, void *context)
{
    exi_sweeper g;
    exi_status status = exi_sweeper_open(run, &g);
    if (status == EXI_OK)
        status = iterate(run, &g, relax, context);
    exi_sweeper_close(&g);
    return status;
}

static exi_status solve(exi_run *run)
{
    return exi_gauss_seidel_relaxed(run, NULL, NULL);
}

const exi_solver exi_gauss_seidel = {.name = "gauss-seidel", .solve = solve};
