/* Times the product of F with three channels against three products by CXSparse and GraphBLAS, on
 * one thread. All times are CPU time, and the contestants take turns, so a busy machine slows them
 * alike.
 *
 *     bench_product SCENE PATCHES|faces [draft|standard|high]
 */
#include "base/memory.h"
#include "engine/laboratory/problem.h"
#include "solvers/kernels.h"

#include <exitance/exitance.h>

#include <cs.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#ifdef EXI_HAVE_GRAPHBLAS
#include <GraphBLAS.h>
#endif

enum {
    ROUNDS = 15,
    STREAM_BYTES = 512 << 20 /* beyond any cache */
};

typedef struct contest {
    const exi_sparse *f;
    exi_quad *x, *y;
    double *xs, *ys; /* one channel after another */
    cs_di *columns;
    uint64_t *stream, checksum;
#ifdef EXI_HAVE_GRAPHBLAS
    GrB_Matrix matrix;
    GrB_Vector in[EXI_CHANNELS], out[EXI_CHANNELS];
#endif
} contest;

static void by_exitance(contest *c)
{
    exi_multiply(c->f, c->x, c->y, (exi_range){.end = c->f->rows});
}

static void by_cxsparse(contest *c)
{
    const size_t rows = c->f->rows;
    memset(c->ys, 0, EXI_CHANNELS * rows * sizeof *c->ys);
    for (size_t k = 0; k < EXI_CHANNELS; k++)
        cs_di_gaxpy(c->columns, c->xs + k * rows, c->ys + k * rows);
}

EXI_WIDE static void read_memory(contest *c)
{
    uint64_t sum = 0;
    for (size_t k = 0; k < STREAM_BYTES / sizeof *c->stream; k++)
        sum += c->stream[k];
    c->checksum += sum;
}

#ifdef EXI_HAVE_GRAPHBLAS
static void by_graphblas(contest *c)
{
    for (int k = 0; k < EXI_CHANNELS; k++) {
        GrB_mxv(c->out[k], NULL, NULL, GrB_PLUS_TIMES_SEMIRING_FP64, c->matrix, c->in[k], NULL);
        GrB_Vector_wait(c->out[k], GrB_MATERIALIZE);
    }
}

static bool open_graphblas(contest *c)
{
    const exi_sparse *f = c->f;
    bool ok = GrB_init(GrB_NONBLOCKING) == GrB_SUCCESS &&
              GxB_Global_Option_set(GxB_NTHREADS, 1) == GrB_SUCCESS &&
              GrB_Matrix_new(&c->matrix, GrB_FP64, f->rows, f->rows) == GrB_SUCCESS;
    for (size_t i = 0; ok && i < f->rows; i++)
        for (size_t k = f->start[i]; ok && k < f->start[i + 1]; k++)
            ok = GrB_Matrix_setElement_FP64(c->matrix, f->value[k], i, f->column[k]) == GrB_SUCCESS;
    for (int k = 0; ok && k < EXI_CHANNELS; k++) {
        ok = GrB_Vector_new(&c->in[k], GrB_FP64, f->rows) == GrB_SUCCESS &&
             GrB_Vector_new(&c->out[k], GrB_FP64, f->rows) == GrB_SUCCESS;
        for (size_t i = 0; ok && i < f->rows; i++)
            ok = GrB_Vector_setElement_FP64(c->in[k], c->x[i][k], i) == GrB_SUCCESS;
    }
    return ok;
}

static void close_graphblas(contest *c)
{
    for (int k = 0; k < EXI_CHANNELS; k++) {
        GrB_Vector_free(&c->in[k]);
        GrB_Vector_free(&c->out[k]);
    }
    GrB_Matrix_free(&c->matrix);
    GrB_finalize();
}
#endif

static bool prepare(contest *c)
{
    const size_t rows = c->f->rows, entries = c->f->start[rows];
    c->x = exi_quads_alloc(rows);
    c->y = exi_quads_alloc(rows);
    c->xs = exi_alloc(rows, EXI_CHANNELS * sizeof *c->xs);
    c->ys = exi_alloc(rows, EXI_CHANNELS * sizeof *c->ys);
    c->stream = exi_alloc(STREAM_BYTES, 1);
    cs_di *by_rows = cs_di_spalloc((int)rows, (int)rows, (int)entries, 1, 0);
    for (size_t i = 0; by_rows && i <= rows; i++)
        by_rows->p[i] = (int)c->f->start[i];
    for (size_t k = 0; by_rows && k < entries; k++) {
        by_rows->i[k] = (int)c->f->column[k];
        by_rows->x[k] = c->f->value[k];
    }
    c->columns = cs_di_transpose(by_rows, 1);
    cs_di_spfree(by_rows);
    if (!c->x || !c->y || !c->xs || !c->ys || !c->stream || !c->columns)
        return false;
    memset(c->stream, 1, STREAM_BYTES);
    for (size_t k = 0; k < EXI_CHANNELS * rows; k++)
        c->xs[k] = c->x[k % rows][k / rows] = exi_fraction((uint32_t)exi_subseed(0, k));
    return true;
}

static double largest_difference(const contest *c)
{
    const size_t rows = c->f->rows;
    double worst = 0;
    for (size_t k = 0; k < EXI_CHANNELS * rows; k++) {
        const double ours = c->y[k % rows][k / rows];
        worst = fmax(worst, fabs(c->ys[k] - ours));
#ifdef EXI_HAVE_GRAPHBLAS
        double theirs = 0;
        GrB_Vector_extractElement_FP64(&theirs, c->out[k / rows], k % rows);
        worst = fmax(worst, fabs(theirs - ours));
#endif
    }
    return worst;
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void race(contest *c)
{
    struct {
        const char *name;
        void (*run)(contest *);
        double best;
    } entrants[] = {
        {"memory", read_memory, INFINITY},
        {"Exitance", by_exitance, INFINITY},
        {"CXSparse", by_cxsparse, INFINITY},
#ifdef EXI_HAVE_GRAPHBLAS
        {"GraphBLAS", by_graphblas, INFINITY},
#endif
    };
    const size_t count = sizeof entrants / sizeof *entrants;
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < count; i++) {
            entrants[i].run(c); /* a solver's products follow each other, so caches are warm */
            const double start = cpu_seconds();
            entrants[i].run(c);
            entrants[i].best = fmin(entrants[i].best, cpu_seconds() - start);
        }
    }
    const double rows = c->f->rows, entries = (double)c->f->start[c->f->rows];
    const double ours = entrants[1].best, bandwidth = STREAM_BYTES / entrants[0].best;
    const double bytes = entries * (sizeof(uint32_t) + sizeof(float)) +
                         rows * (sizeof(size_t) + 2 * sizeof(exi_quad));
    printf("%.0f rows, %.0f entries; answers differ by %.1e\n", rows, entries,
           largest_difference(c));
    for (size_t i = 1; i < count; i++)
        printf("  %-10s %8.2f ms  %5.2f x\n", entrants[i].name, 1e3 * entrants[i].best,
               entrants[i].best / ours);
    printf("Exitance reads %.1f GB/s: %.0f %% of the %.1f GB/s that one thread reads from memory\n",
           1e-9 * bytes / ours, 100 * bytes / ours / bandwidth, 1e-9 * bandwidth);
}

static bool run(const exi_sparse *f)
{
    contest c = {.f = f};
    bool ready = prepare(&c);
#ifdef EXI_HAVE_GRAPHBLAS
    ready = ready && open_graphblas(&c);
#endif
    if (ready)
        race(&c);
#ifdef EXI_HAVE_GRAPHBLAS
    close_graphblas(&c);
#endif
    cs_di_spfree(c.columns);
    free(c.x);
    free(c.y);
    free(c.xs);
    free(c.ys);
    free(c.stream);
    return ready;
}

int main(int count, char **arguments)
{
    if (count < 3) {
        fputs("usage: bench_product SCENE PATCHES|faces [draft|standard|high]\n", stderr);
        return 2;
    }
    exi_problem_options options;
    exi_problem_options_init(&options, sizeof options);
    options.patches = strcmp(arguments[2], "faces") == 0
                          ? EXI_PATCHES_FACES
                          : (uint32_t)strtoul(arguments[2], NULL, 10);
    for (exi_quality q = 0; count > 3 && exi_quality_name(q); q++)
        if (strcmp(arguments[3], exi_quality_name(q)) == 0)
            options.quality = q;
    exi_scene *scene = NULL;
    exi_problem *problem = NULL;
    exi_error error = {.message = "out of memory"};
    const bool done = exi_scene_load(arguments[1], NULL, &scene, &error) == EXI_OK &&
                      exi_problem_from_scene(scene, &options, &problem, &error) == EXI_OK &&
                      run(&problem->equations.factors.f);
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    exi_problem_free(problem);
    exi_scene_free(scene);
    return !done;
}
