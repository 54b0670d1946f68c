/* A linear system, with what is known of the scene that it came from. */
#ifndef EXI_ENGINE_LABORATORY_PROBLEM_H
#define EXI_ENGINE_LABORATORY_PROBLEM_H

#include "engine/laboratory/exchange.h"
#include "engine/radiosity/first_pass.h"

#include <exitance/solve.h>

struct exi_problem {
    char *name;
    exi_problem_info info;
    exi_problem_options options; /* without `bake` */
    exi_equations equations;     /* a matrix has only F, P, e and weights in the place of areas */

    /* For a matrix: G = diagonal - F. */
    double *diagonal;
    char asymmetry[256]; /* why the equations are not reciprocal */

    /* For a scene. */
    const exi_scene *scene;
    exi_tracer *tracer;
    exi_pass_settings settings;
    exi_exchange exchange;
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

static inline bool exi_problem_is_classic(const exi_problem *problem)
{
    return problem->scene && problem->settings.meshing != EXI_MESH_SURVEYED;
}

#endif
