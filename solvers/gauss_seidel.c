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

/* More blocks leave less to one thread, but each makes the threads meet once. */
enum {
    MOST_BLOCKS = 128,
    LEAST_BLOCK_ROWS = 512,
    TASK_ROWS = 64
};

typedef struct gauss_seidel {
    exi_quad omega;
    const exi_run *run;
    size_t block_rows;
    size_t block_begin; /* the first row of the block in hand */
    /* For each row, where its entries reach its own block, the diagonal, and U. */
    size_t *block_entry, *diagonal_entry, *upper_entry;
    size_t *upper_link; /* and where its links reach the clusters in U */
    size_t renewed;     /* clusters, in this sweep */
    double *f_ii;
    exi_quad *inverse;       /* D^-1 */
    exi_quad *lower, *upper; /* L x and U x */
} gauss_seidel;

static void split_rows(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const gauss_seidel *g = context;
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
    const gauss_seidel *g = context;
    const exi_run *run = g->run;
    exi_multiply_part(run->f, g->upper_entry, run->f->start + 1, run->x, g->upper, rows);
    if (run->clusters) {
        const exi_sparse *links = &run->clusters->links;
        exi_add_product(links, g->upper_link, links->start + 1, run->means, g->upper, rows);
    }
    exi_quad *r = g->lower; /* the next sweep makes L x afresh */
    for (size_t i = rows.begin; i < rows.end; i++) {
        const exi_quad fx = g->lower[i] + g->f_ii[i] * run->x[i] + g->upper[i];
        r[i] = run->b[i] + run->p[i] * fx - exi_run_unit(run, i) * run->x[i];
    }
    exi_quads_dot(r, r, rows, r_squared);
}

static bool multiply_before_block(void *context, exi_range rows)
{
    const gauss_seidel *g = context;
    const exi_sparse *f = g->run->f;
    rows.begin += g->block_begin;
    rows.end += g->block_begin;
    exi_multiply_part(f, f->start, g->block_entry, g->run->x, g->lower, rows);
    return true;
}

/* Renews the means of the clusters that end before `row`. */
static void renew_means(gauss_seidel *g, size_t row)
{
    const exi_clusters *far = g->run->clusters;
    exi_range done = {g->renewed, .end = g->renewed};
    while (done.end < far->members.rows && exi_cluster_last(far, done.end) < row)
        done.end++;
    exi_multiply(&far->members, g->run->x, g->run->means, done);
    g->renewed = done.end;
}

EXI_WIDE static void substitute(gauss_seidel *g, size_t begin, size_t end)
{
    const exi_run *run = g->run;
    for (size_t i = begin; i < end; i++) {
        exi_quad within;
        exi_row_product(run->f, g->block_entry[i], g->diagonal_entry[i], run->x, &within);
        g->lower[i] += within;
        if (run->clusters) {
            const exi_sparse *links = &run->clusters->links;
            exi_row_product(links, links->start[i], g->upper_link[i], run->means, &within);
            g->lower[i] += within;
        }
        const exi_quad plain =
            g->inverse[i] * (run->b[i] + run->p[i] * (g->lower[i] + g->upper[i]));
        run->x[i] = g->omega * plain + (1 - g->omega) * run->x[i];
        if (run->clusters)
            renew_means(g, i + 1);
    }
}

static void sweep(gauss_seidel *g)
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

static exi_status iterate(exi_run *run, gauss_seidel *g, exi_relaxer *relax, void *context)
{
    exi_run_pass(run, split_rows, g, NULL);
    exi_run_find_means(run, run->x);
    exi_run_pass(run, multiply_upper, g, NULL);
    run->outcome.passes += 0.5;
    exi_quad r_squared = {0};
    for (uint32_t iterations = 1;; iterations++) {
        if (relax)
            relax(context, &r_squared, &g->omega);
        sweep(g);
        exi_run_pass(run, multiply_upper, g, &r_squared);
        run->outcome.passes++;
        if (!exi_run_continue(run, iterations, &r_squared))
            return run->status;
    }
}

exi_status exi_gauss_seidel_relaxed(exi_run *run, exi_relaxer *relax, void *context)
{
    const size_t rows = run->f->rows, share = rows / MOST_BLOCKS + 1;
    gauss_seidel g = {.omega = {1, 1, 1, 1},
                      .run = run,
                      .block_rows = share > LEAST_BLOCK_ROWS ? share : LEAST_BLOCK_ROWS,
                      .block_entry = exi_alloc(rows, sizeof(size_t)),
                      .diagonal_entry = exi_alloc(rows, sizeof(size_t)),
                      .upper_entry = exi_alloc(rows, sizeof(size_t)),
                      .upper_link = exi_alloc(rows, sizeof(size_t)),
                      .f_ii = exi_alloc(rows, sizeof(double)),
                      .inverse = exi_quads_alloc(rows),
                      .lower = exi_quads_alloc(rows),
                      .upper = exi_quads_alloc(rows)};
    const bool allocated = g.block_entry && g.diagonal_entry && g.upper_entry && g.upper_link &&
                           g.f_ii && g.inverse && g.lower && g.upper;
    exi_status status =
        allocated ? iterate(run, &g, relax, context) : exi_fail_memory(run->job->error);
    free(g.block_entry);
    free(g.diagonal_entry);
    free(g.upper_entry);
    free(g.upper_link);
    free(g.f_ii);
    free(g.inverse);
    free(g.lower);
    free(g.upper);
    return status;
}

static exi_status solve(exi_run *run)
{
    return exi_gauss_seidel_relaxed(run, NULL, NULL);
}

const exi_solver exi_gauss_seidel = {.name = "gauss-seidel", .solve = solve};
