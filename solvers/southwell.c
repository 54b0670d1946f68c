/* Progressive refinement (Cohen, Chen, Wallace and Greenberg, "A Progressive Refinement Approach to
 * Fast Radiosity Image Generation", 1988), which is Southwell's relaxation: the patch with the most
 * unshot power, its residual times its area, shoots it down its column of F.
 *
 * With overshooting, it also shoots what it expects to reflect of all the light still unshot (Feda
 * and Purgathofer, "Accelerating Radiosity by Overshooting", 1992). Here that ambient light allows
 * for what escapes, so that open scenes are not overshot.
 *
 * One iteration is as many shots as there are rows, about one pass over F. Each shot depends on the
 * last, so all run on one thread. */
#include "solvers/run.h"

#include "base/memory.h"

#include <math.h>

enum {
    /* A shot ranks anew only the rows it reaches, yet moves the ambient light of all. */
    RANKINGS_AN_ITERATION = 8
};

/* Unshot power that loses less than this share in an iteration is not being absorbed. */
static const double least_loss = 1e-6;

typedef struct shooter {
    exi_quad ambient;    /* the irradiance still to come, on a patch that sees no sky */
    exi_quad spread;     /* ambient light for a unit of power that lands */
    exi_quad importance; /* 1 / b . b, so that a dim channel gets its turn */
    exi_run *run;
    exi_sparse columns;
    exi_quad *r, *inverse;
    exi_quad *share; /* of the ambient light, that each row would reflect */
    double *landing; /* the power that lands elsewhere for a unit of each row's radiosity */
    double *rank;    /* of each row: the square of the power it would shoot */
    double *best;    /* of each block of rows: at least its highest rank */
    unsigned block_bits;
    size_t blocks;
    bool overshoots;
} shooter;

EXI_INLINE void rank_row(const shooter *s, size_t i)
{
    const exi_quad shot = s->r[i] + s->share[i] * s->ambient;
    const exi_quad squares = shot * shot * s->importance;
    const double area = s->run->weights && !exi_run_is_general(s->run) ? s->run->weights[i] : 1;
    const double rank = s->rank[i] = (squares[0] + squares[1] + squares[2]) * area * area;
    if (rank > s->best[i >> s->block_bits])
        s->best[i >> s->block_bits] = rank;
}

static size_t highest(const double *values, size_t begin, size_t end)
{
    size_t found = begin;
    double most = values[begin];
    for (size_t i = begin + 1; i < end; i++) {
        found = values[i] > most ? i : found;
        most = values[i] > most ? values[i] : most;
    }
    return found;
}

static size_t pick_row(const shooter *s)
{
    const size_t rows = s->columns.rows, size = (size_t)1 << s->block_bits;
    while (true) {
        const size_t block = highest(s->best, 0, s->blocks), begin = block * size;
        const size_t row = highest(s->rank, begin, begin + size < rows ? begin + size : rows);
        if (!(s->rank[row] < s->best[block]))
            return row;
        s->best[block] = s->rank[row];
    }
}

/* Returns the number of entries that it used. */
EXI_WIDE static size_t shoot(shooter *s, size_t i)
{
    const exi_run *run = s->run;
    const exi_sparse *columns = &s->columns;
    const exi_quad shot = s->inverse[i] * (s->r[i] + s->share[i] * s->ambient);
    run->x[i] += shot;
    s->r[i] -= exi_run_unit(run, i) * shot;
    exi_quad gained = -s->landing[i] * exi_run_unit(run, i) * shot;
    for (size_t k = columns->start[i]; k < columns->start[i + 1]; k++) {
        const size_t j = columns->column[k];
        const exi_quad reflected = run->p[j] * (exi_sparse_value(columns, k) * shot);
        s->r[j] += reflected;
        gained += s->landing[j] * reflected;
        rank_row(s, j);
    }
    s->ambient += s->spread * gained;
    rank_row(s, i);
    return columns->start[i + 1] - columns->start[i];
}

/* With ambient light H, row i gains share_i H more, so H sum(landing (I - share)) is the unshot
 * power that lands. */
static void prepare(shooter *s)
{
    const exi_run *run = s->run;
    exi_quad kept = {0};
    double all = 0;
    for (size_t i = 0; i < run->f->rows; i++) {
        exi_run_diagonal(run, i, &s->inverse[i]);
        const double seen = exi_sparse_row_sum(run->f, i), unit = exi_run_unit(run, i);
        s->landing[i] = run->weights ? run->weights[i] * seen / unit : 0;
        if (s->overshoots)
            s->share[i] = run->p[i] * seen;
        kept += s->landing[i] * (unit - s->share[i]);
        all += fabs(s->landing[i] * unit);
    }
    for (int c = 0; c < EXI_CHANNELS; c++) {
        s->importance[c] = run->b_squared[c] > 0 ? 1 / run->b_squared[c] : 0;
        s->spread[c] = kept[c] > least_loss * all ? 1 / kept[c] : 0;
    }
}

static void sum_unshot(const shooter *s, exi_quad *power, exi_quad *r_squared)
{
    *power = *r_squared = (exi_quad){0};
    for (size_t i = 0; i < s->columns.rows; i++) {
        *power += s->landing[i] * s->r[i];
        *r_squared += s->r[i] * s->r[i];
    }
}

static void shoot_round(shooter *s)
{
    const size_t rows = s->columns.rows;
    const size_t interval = s->overshoots ? rows / RANKINGS_AN_ITERATION + 1 : rows;
    const double pass = fmax((double)s->columns.start[rows], 1);
    /* Its lead lies within the first round, so an observer hears of shots 1, 2, 4 and so on. */
    const bool watched = s->run->setup.observe && s->run->outcome.iterations == 0;
    for (size_t shots = 1; shots <= rows; shots++) {
        for (size_t i = 0; (shots - 1) % interval == 0 && i < rows; i++)
            rank_row(s, i);
        s->run->outcome.passes += (double)shoot(s, pick_row(s)) / pass;
        if (watched && shots < rows && (shots & (shots - 1)) == 0) {
            exi_quad power, r_squared;
            sum_unshot(s, &power, &r_squared);
            exi_run_report(s->run, (double)shots / (double)rows, &r_squared);
        }
    }
}

static bool looks_solved(const exi_run *run, const exi_quad *r_squared)
{
    bool solved = true;
    for (int c = 0; c < EXI_CHANNELS; c++)
        solved &= exi_run_residual(run, r_squared, c) <= run->limits.tolerance;
    return solved;
}

static exi_status iterate(exi_run *run, shooter *s)
{
    exi_quad r_squared, power, before;
    prepare(s);
    exi_run_find_residual(run, s->r, &r_squared);
    sum_unshot(s, &power, &r_squared);
    for (uint32_t iterations = 0; exi_run_continue(run, iterations, &r_squared); iterations++) {
        before = power;
        s->ambient = s->spread * power;
        shoot_round(s);
        sum_unshot(s, &power, &r_squared);
        /* The order of the shots keeps the residual too restless for the run to see it stall. */
        for (int c = 0; c < EXI_CHANNELS && !exi_run_is_general(run); c++)
            if (fabs(power[c] - before[c]) < least_loss * before[c] &&
                exi_run_residual(run, &r_squared, c) > sqrt(run->limits.tolerance))
                return exi_run_fail_unsolvable(run, c);
        if (looks_solved(run, &r_squared)) { /* but rounding may have led r astray */
            exi_run_find_residual(run, s->r, &r_squared);
            sum_unshot(s, &power, &r_squared);
        }
    }
    return run->status;
}

static exi_status solve(exi_run *run)
{
    const size_t rows = run->f->rows;
    shooter s = {.run = run,
                 .r = exi_quads_alloc(rows),
                 .inverse = exi_quads_alloc(rows),
                 .share = exi_quads_alloc(rows),
                 .landing = exi_alloc(rows, sizeof(double)),
                 .rank = exi_alloc_zero(rows, sizeof(double)),
                 .overshoots = run->solver == &exi_overshooting};
    /* Blocks of about the root of the rows make both halves of the search equally short. */
    while ((size_t)1 << 2 * s.block_bits < rows)
        s.block_bits++;
    s.blocks = (rows >> s.block_bits) + (rows % ((size_t)1 << s.block_bits) != 0);
    s.best = exi_alloc_zero(s.blocks, sizeof *s.best);
    exi_status status = s.r && s.inverse && s.share && s.landing && s.rank && s.best
                            ? exi_sparse_transpose(run->f, &s.columns, run->job->error)
                            : exi_fail_memory(run->job->error);
    if (status == EXI_OK)
        status = iterate(run, &s);
    exi_sparse_free(&s.columns);
    free(s.r);
    free(s.inverse);
    free(s.share);
    free(s.landing);
    free(s.rank);
    free(s.best);
    return status;
}

const exi_solver exi_southwell = {.name = "southwell", .needs_entries = true, .solve = solve};
const exi_solver exi_overshooting = {
    .name = "overshooting", .needs_weights = true, .needs_entries = true, .solve = solve};
