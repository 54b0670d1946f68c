/* Form factors between patches. */
#ifndef EXI_ENGINE_FACTORS_H
#define EXI_ENGINE_FACTORS_H

#include "base/vector.h"
#include "solvers/sparse.h"

typedef struct exi_factors {
    exi_sparse f;   /* F_ij: the share of what leaves patch i that lands on patch j */
    float *escape;  /* the share that meets no patch; with it, each row sums to 1 */
    uint32_t *rays; /* how many rays each row was estimated from */
    /* For each row, the mean of what its rays bring from the sky: the dome of a sky image, or else
     * white. NULL if that is just `escape`. */
    exi_vec3 *sky;
} exi_factors;

/* Returns false if memory ran out. The copy must be freed either way. */
bool exi_factors_copy(const exi_factors *from, exi_factors *to);

void exi_factors_free(exi_factors *factors);

#endif
