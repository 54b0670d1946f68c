/* All of m = e + P F m but F. */
#ifndef EXI_ENGINE_RADIOSITY_TERMS_H
#define EXI_ENGINE_RADIOSITY_TERMS_H

#include "solvers/solver.h"

/* Each vector but `areas` and `worth` holds EXI_CHANNELS values a row. */
typedef struct exi_terms {
    uint32_t rows;
    double *p, *e;
    /* Exitance, and the irradiance that does not come through F: e = emitted + P direct. */
    double *emitted, *direct;
    double *areas; /* on which light can come to rest: form factors are reciprocal between these */
    float *worth;  /* see exi_system; or NULL */
} exi_terms;

/* Makes terms of zeros, without `worth`. Returns false if memory ran out; free them either way. */
bool exi_terms_create(uint32_t rows, exi_terms *terms);
void exi_terms_free(exi_terms *terms);

/* Sets e from its parts, after giving every row this reflectance unless it is negative. */
void exi_terms_combine(exi_terms *terms, double reflectance);

#endif
