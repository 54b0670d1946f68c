/* A linear system, with what is known of the scene that it came from. */
#ifndef EXI_ENGINE_LABORATORY_PROBLEM_H
#define EXI_ENGINE_LABORATORY_PROBLEM_H

#include "engine/factors/factors.h"
#include "engine/factors/pieces.h"
#include "engine/laboratory/mesh.h"
#include "solvers/solver.h"

#include <exitance/solve.h>

/* What a quality spends. */
typedef struct exi_problem_effort {
    uint32_t patches;
    double rays; /* shared among the rows */
    uint32_t least_rays;
    uint32_t bright_patches; /* at most this many get exact factors to all others */
    uint32_t hemicubes;      /* shared among the rows */
    uint32_t hemicube_resolution;
} exi_problem_effort;

struct exi_problem {
    char *name;
    exi_problem_info info;
    exi_problem_options options;
    exi_factors factors;   /* all zeros in a matrix-free problem */
    exi_clusters clusters; /* the rest of F, if info.clusters is not 0 */
    double *p, *e;
    double *weights; /* a scene's areas; NULL if the matrix cannot be made symmetric */

    /* For a matrix: G = diagonal - F. */
    double *diagonal;
    char asymmetry[256]; /* why there are no weights */

    /* For a scene. */
    const exi_scene *scene;
    exi_tracer *tracer;
    exi_problem_effort effort;
    exi_system_mesh mesh;
    exi_pieces pieces;
    double *emitted,
        *direct; /* exitance, and irradiance from lamps and sky: e = emitted + P direct */
    const char **object_names;
    double *view_factors; /* objects x objects, row by row */
    exi_stage stages[EXI_MAX_STAGES];
    uint32_t stage_count;

    /* What a reader keeps, so that a writer can spare the files that it read. */
    void *source;
    void (*free_source)(void *source);
};

/* Like exi_problem_from_matrix. `name` starts errors. */
exi_status exi_problem_from_entries(const char *name, uint32_t rows,
                                    const exi_sparse_entry *entries, size_t count,
                                    const double *rhs, uint32_t channels, exi_problem **problem,
                                    exi_error *error);

/* Frees all that it owns but the tracer. */
void exi_problem_clear(exi_problem *problem);

exi_system exi_problem_system(const exi_problem *problem);

/* F x, which the caller frees; NULL if memory ran out. */
double *exi_problem_gather(const exi_problem *problem, const double *x);

/* Sets e from its parts. */
void exi_problem_update_source(exi_problem *problem);

/* The steps from a scene to a problem. Each needs those before it. */

/* Sets `mesh`, with about `target` rows where they lower the error most. */
exi_status exi_problem_adapt_mesh(exi_problem *problem, uint32_t target, exi_job *job);

/* Sets `pieces`, `weights`, `p`, `emitted`, `e`, and the part of `direct` that F cannot give. */
exi_status exi_problem_light(exi_problem *problem, exi_job *job);

/* Sets `factors` and their errors, and adds an even sky to `direct` and `e`. */
exi_status exi_problem_find_factors(exi_problem *problem, exi_job *job);

exi_status exi_problem_find_view_factors(exi_problem *problem, exi_job *job);

/* Sets `clusters`, and leaves only the near part of F in `factors`. */
exi_status exi_problem_cluster(exi_problem *problem, exi_job *job);

/* Sets the fluxes of a scene's problem from a solution. Returns false if memory ran out. */
bool exi_problem_balance(const exi_problem *problem, const double *x, exi_case_info *info);

#endif
