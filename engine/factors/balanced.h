/* Form factors of opaque surfaces, to the accuracy of a view-factor program. */
#ifndef EXI_ENGINE_FACTORS_BALANCED_H
#define EXI_ENGINE_FACTORS_BALANCED_H

#include "engine/factors/factors.h"
#include "engine/factors/pieces.h"

#include <exitance/bake.h>

typedef struct exi_factor_effort {
    double rays; /* shared among the rows */
    uint32_t least_rays;
    uint32_t bright_patches; /* at most this many get exact factors to all others */
    uint32_t hemicubes;      /* shared among the rows */
    uint32_t hemicube_resolution;
    exi_factor_method method;
} exi_factor_effort;

/* See exi_problem_info. */
typedef struct exi_factor_errors {
    double reciprocity, row_sum, mean_row_sum;
} exi_factor_errors;

typedef struct exi_factor_record {
    exi_factor_errors sampled, used;
    uint64_t exact_pairs;
} exi_factor_record;

/* The first patches, which are the rows of F. */
typedef struct exi_sources {
    const exi_pieces *pieces;
    uint32_t rows;
    const double *e; /* three values a row; effort goes where the light starts */
} exi_sources;

/* Reciprocal factors whose rows, with their escapes, sum to 1. Free them even after a failure. */
exi_status exi_factors_balanced(const exi_tracer *tracer, const exi_sources *sources,
                                const exi_factor_effort *effort, exi_job *job, exi_factors *factors,
                                exi_factor_record *record);

/* Marks up to `most` of the bright rows. The caller frees the marks; NULL if memory ran out. */
bool *exi_find_bright(const exi_sources *sources, uint32_t most);

/* The errors of any factors, between patches of these areas. Returns false if memory ran out. */
bool exi_factors_measure(const exi_factors *factors, const double *areas,
                         exi_factor_errors *errors);

#endif
