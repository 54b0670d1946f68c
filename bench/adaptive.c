/* Compares adaptive meshes with uniform ones. The error is the RMS difference from a much finer
 * uniform mesh, over the area of the fronts, as a share of the RMS reflected radiosity.
 * Each adaptive mesh is solved with its clusters and without.
 *
 *     bench_adaptive SCENE [REFERENCE_PATCHES]
 */
#include "base/memory.h"
#include "engine/laboratory/problem.h"

#include <exitance/exitance.h>

#include <stdio.h>

enum {
    FEWEST_PATCHES = 250,
    SIZES = 7, /* each twice the last */
    ADAPTIVE_SIZES = 5,
    POINTS = 4 /* on each patch of the reference */
};

typedef enum kind {
    UNIFORM,
    ADAPTIVE,
    CLUSTERED,
    KINDS
} kind;

typedef struct answer {
    exi_problem *problem;
    double *x;
} answer;

static void discard(answer *a)
{
    exi_problem_free(a->problem);
    free(a->x);
}

static bool solve(const exi_scene *scene, uint32_t patches, kind mesh, answer *a, exi_error *error)
{
    exi_problem_options options;
    exi_problem_options_init(&options, sizeof options);
    options.patches = patches;
    options.adaptive = mesh != UNIFORM;
    options.no_clusters = mesh == ADAPTIVE;
    *a = (answer){0};
    if (exi_problem_from_scene(scene, &options, &a->problem, error) != EXI_OK)
        return false;
    a->x = exi_alloc(a->problem->info.rows, EXI_CHANNELS * sizeof *a->x);
    return a->x && exi_problem_solve(a->problem, NULL, a->x, error) == EXI_OK;
}

static double error_of(const answer *a, const answer *reference)
{
    const exi_problem *fine = reference->problem;
    double error = 0, size = 0;
    for (uint32_t i = 0; i < fine->info.fronts; i++) {
        for (uint32_t k = 0; k < POINTS && fine->equations.terms.areas[i] > 0; k++) {
            const exi_surface_point at =
                exi_pieces_spot(&fine->equations.pieces, i, k, POINTS, exi_subseed(0, i)).place;
            const size_t row = exi_patch_at(&a->problem->equations.mesh.patches, at.side, at.at);
            for (size_t c = 0, v = (size_t)EXI_CHANNELS * i; c < EXI_CHANNELS; c++, v++) {
                error += fine->equations.terms.areas[i] *
                         pow(a->x[EXI_CHANNELS * row + c] - reference->x[v], 2);
                size += fine->equations.terms.areas[i] *
                        pow(reference->x[v] - fine->equations.terms.emitted[v], 2);
            }
        }
    }
    return sqrt(error / size);
}

/* The uniform patches that would reach an error, between two measured sizes; NaN outside them. */
static double equivalent(const double *rows, const double *errors, double error)
{
    for (int i = 1; i < SIZES; i++)
        if (errors[i - 1] >= error && error > errors[i])
            return rows[i - 1] * pow(rows[i] / rows[i - 1],
                                     log(error / errors[i - 1]) / log(errors[i] / errors[i - 1]));
    return NAN;
}

static bool compare(const exi_scene *scene, const answer *reference, exi_error *error)
{
    static const char *const names[KINDS] = {"uniform", "adaptive", "clustered"};
    double rows[SIZES] = {0}, errors[SIZES] = {0};
    bool solved = true;
    printf("Reference: %u patches\n", reference->problem->info.rows);
    puts("mesh      patches   entries    error  uniform patches for that error");
    for (int step = 0; solved && step < KINDS * SIZES; step++) {
        const kind mesh = (kind)(step / SIZES);
        if (mesh != UNIFORM && step % SIZES >= ADAPTIVE_SIZES)
            continue;
        answer a;
        solved = solve(scene, (uint32_t)FEWEST_PATCHES << step % SIZES, mesh, &a, error);
        if (solved) {
            const double count = a.problem->info.rows, found = error_of(&a, reference);
            printf("%-9s %7.0f %9.0f %6.2f %%", names[mesh], count, (double)a.problem->info.entries,
                   100 * found);
            const double needed = mesh == UNIFORM ? NAN : equivalent(rows, errors, found);
            if (mesh == UNIFORM) {
                rows[step] = count;
                errors[step] = found;
            } else if (!isnan(needed)) {
                printf("  %.0f, or %.1f times as many", needed, needed / count);
            }
            puts("");
        }
        discard(&a);
    }
    return solved;
}

int main(int count, char **arguments)
{
    if (count < 2) {
        fputs("usage: bench_adaptive SCENE [REFERENCE_PATCHES]\n", stderr);
        return 2;
    }
    const uint32_t patches = count > 2 ? (uint32_t)strtoul(arguments[2], NULL, 10) : 40000;
    exi_scene *scene = NULL;
    answer reference = {0};
    exi_error error = {.message = "out of memory"};
    const bool done = exi_scene_load(arguments[1], NULL, &scene, &error) == EXI_OK &&
                      solve(scene, patches, UNIFORM, &reference, &error) &&
                      compare(scene, &reference, &error);
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    discard(&reference);
    exi_scene_free(scene);
    return !done;
}
