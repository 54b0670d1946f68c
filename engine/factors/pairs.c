#include "engine/factors/pairs.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/factors/exact.h"

#include <string.h>

enum {
    MOST_PIECES = 16, /* in a patch that Lambert's formula is summed over */
    TASKS = 1024,
    FILLING_ROUNDS = 40
};

/* Patches are near if the square of their distance is below this many of the larger one's area,
 * where it can fill a twentieth of the other's view. */
static const double near_areas = 6;

/* Across a narrow gap, the rays that find what is blocked are very noisy. So the count stands where
 * the two differ by this many of its standard errors, taken as if its rays were not stratified. */
static const double most_errors = 3;

/* A row with this share of its rays in exact pairs has too little else to make up its sum. */
static const double all_exact = 0.97;

typedef struct pairing {
    const exi_tracer *tracer;
    const exi_pieces *pieces;
    const exi_pair_settings *settings;
    exi_job *job;
    const double *areas;
    exi_vec3 *centroids;
    const uint32_t *rays;
    double *counted; /* for each row, the share of its rays that went to exact pairs */
    /* Row <= column. The value is the hits both ways, and then the exchange area A_i F_ij. */
    exi_sparse_entry *pairs;
    size_t count, room;
    uint32_t points;
} pairing;

static bool is_simple(const pairing *p, uint32_t patch)
{
    return p->pieces->first[patch + 1] - p->pieces->first[patch] <= MOST_PIECES;
}

/* Goes by geometry, never by the count, which would favour pairs whose noise ran high. */
static bool is_exact(const pairing *p, uint32_t i, uint32_t j)
{
    const exi_vec3 apart = exi_sub(p->centroids[i], p->centroids[j]);
    const double larger = p->areas[i] > p->areas[j] ? p->areas[i] : p->areas[j];
    return (p->settings->bright[i] || p->settings->bright[j] ||
            exi_dot(apart, apart) < near_areas * larger) &&
           i != j && p->areas[i] > 0 && p->areas[j] > 0 && (is_simple(p, i) || is_simple(p, j));
}

static bool add_entry(pairing *p, uint32_t row, uint32_t column, double value)
{
    if (!exi_reserve(&p->pairs, &p->room, p->count + 1, sizeof *p->pairs))
        return false;
    p->pairs[p->count++] = (exi_sparse_entry){row, column, value};
    return true;
}

static bool add_pair(pairing *p, uint32_t i, uint32_t j, double share)
{
    p->counted[i] += share;
    return add_entry(p, i < j ? i : j, i < j ? j : i, share * p->rays[i]);
}

static int compare_pairs(const void *first, const void *second)
{
    const exi_sparse_entry *a = first, *b = second;
    if (a->row != b->row)
        return a->row < b->row ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

/* A near pair that no ray found in either direction is hidden, and is left out. */
static bool list_pairs(pairing *p, exi_sparse *counted)
{
    size_t kept = 0;
    for (uint32_t i = 0; i < counted->rows; i++) {
        const size_t begin = counted->start[i], end = counted->start[i + 1];
        counted->start[i] = kept;
        for (size_t k = begin; k < end; k++) {
            const uint32_t j = counted->column[k];
            if (!is_exact(p, i, j)) {
                counted->column[kept] = j;
                counted->value[kept++] = counted->value[k];
            } else if (!add_pair(p, i, j, counted->value[k])) {
                return false;
            }
        }
        for (uint32_t j = 0; p->settings->bright[i] && j < counted->rows; j++)
            if (is_exact(p, i, j) && !add_pair(p, i, j, 0))
                return false;
    }
    counted->start[counted->rows] = kept;
    if (p->count == 0)
        return true;
    qsort(p->pairs, p->count, sizeof *p->pairs, compare_pairs);
    kept = 1;
    for (size_t k = 1; k < p->count; k++)
        if (compare_pairs(&p->pairs[k], &p->pairs[kept - 1]) != 0)
            p->pairs[kept++] = p->pairs[k];
        else
            p->pairs[kept - 1].value += p->pairs[k].value;
    p->count = kept;
    return true;
}

static bool work_out(void *context, exi_range range)
{
    const pairing *p = context;
    for (size_t k = range.begin; k < range.end; k++) {
        const uint32_t i = p->pairs[k].row, j = p->pairs[k].column;
        /* The factor varies least over the smaller patch, so the points go there if they can. */
        const bool from_i = is_simple(p, j) && (p->areas[i] <= p->areas[j] || !is_simple(p, i));
        const uint32_t from = from_i ? i : j, to = from_i ? j : i;
        const double exchange =
            p->areas[from] * exi_factor_exact(p->tracer, p->pieces, from, to, p->points,
                                              exi_subseed(p->settings->seed, k), p->job);
        const double density = p->rays[i] / p->areas[i] + p->rays[j] / p->areas[j];
        const double hits = p->pairs[k].value, expected = exchange * density;
        const bool agree = fabs(hits - expected) <= most_errors * sqrt(fmax(hits, expected) + 1);
        p->pairs[k].value = agree ? exchange : hits / density;
    }
    return true;
}

static void sum_rows(const pairing *p, uint32_t rows, double *sums)
{
    memset(sums, 0, rows * sizeof *sums);
    for (const exi_sparse_entry *pair = p->pairs; pair < p->pairs + p->count; pair++) {
        sums[pair->row] += pair->value / p->areas[pair->row];
        sums[pair->column] += pair->value / p->areas[pair->column];
    }
}

/* Scales the pairs of rows that have little else until they sum to what was counted. Otherwise what
 * they lack would end on the diagonal, and a flat patch would see itself. Leaves each row's sum. */
static void fill_rows(const pairing *p, uint32_t rows, double *sums)
{
    for (int round = 0; round < FILLING_ROUNDS; round++) {
        sum_rows(p, rows, sums);
        bool any = false;
        for (uint32_t i = 0; i < rows; i++) {
            const bool fills = p->counted[i] > all_exact && sums[i] > 0;
            sums[i] = fills ? sqrt(p->counted[i] / sums[i]) : 1;
            any |= fills;
        }
        if (!any)
            break;
        for (exi_sparse_entry *pair = p->pairs; pair < p->pairs + p->count; pair++)
            pair->value *= sums[pair->row] * sums[pair->column];
    }
    sum_rows(p, rows, sums);
}

/* Turns exchange areas into factors both ways, shrinking any that overfill a row. */
static exi_status assemble(pairing *p, uint32_t rows, exi_sparse *exact)
{
    double *sums = exi_alloc(rows, sizeof *sums);
    bool done = sums != NULL;
    if (done)
        fill_rows(p, rows, sums);
    size_t count = 0;
    for (size_t k = 0; k < p->count; k++)
        if (p->pairs[k].value > 0)
            p->pairs[count++] = p->pairs[k];
    p->count = count;
    for (size_t k = 0; done && k < count; k++) {
        const uint32_t i = p->pairs[k].row, j = p->pairs[k].column;
        const double exchange = p->pairs[k].value / fmax(fmax(sums[i], sums[j]), 1);
        p->pairs[k].value = exchange / p->areas[i];
        done = add_entry(p, j, i, exchange / p->areas[j]);
    }
    free(sums);
    return done ? exi_sparse_assemble(rows, p->pairs, p->count, exact, p->job->error)
                : exi_fail_memory(p->job->error);
}

exi_status exi_factors_take_pairs(const exi_tracer *tracer, const exi_pieces *pieces,
                                  const exi_pair_settings *settings, exi_job *job,
                                  exi_factors *sampled, exi_sparse *exact)
{
    exi_sparse *counted = &sampled->f;
    *exact = (exi_sparse){0};
    pairing p = {tracer,
                 pieces,
                 settings,
                 job,
                 pieces->area,
                 .rays = sampled->rays,
                 .counted = exi_alloc_zero(counted->rows, sizeof(double)),
                 .centroids = exi_alloc(counted->rows, sizeof(exi_vec3))};
    for (uint32_t i = 0; p.centroids && i < counted->rows; i++)
        p.centroids[i] = exi_pieces_centroid(pieces, i);
    exi_status status =
        p.centroids && p.counted && list_pairs(&p, counted) ? EXI_OK : exi_fail_memory(job->error);
    p.points = (uint32_t)fmax(settings->points / fmax((double)p.count, 1), settings->least_points);
    if (status == EXI_OK)
        status = exi_parallel(job, p.count, p.count / TASKS + 1, work_out, &p);
    if (status == EXI_OK)
        status = assemble(&p, counted->rows, exact);
    free(p.centroids);
    free(p.counted);
    free(p.pairs);
    return status;
}
