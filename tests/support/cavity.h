/* Form factors sampled in a hollow sphere, the one cavity whose answers are known for any mesh:
 * every patch sees patch j by the same factor, A_j over the sphere's area. */
#ifndef EXI_TESTS_CAVITY_H
#define EXI_TESTS_CAVITY_H

#include "engine/factors/factors.h"

typedef struct cavity {
    exi_factors factors;
    double *areas; /* as shares of the sphere; they differ by up to a thousand times */
} cavity;

/* `opening` is the share of the sphere that is missing. Each row gets `rays` random rays. */
cavity cavity_sample(uint32_t patches, uint32_t rays, double opening);
void cavity_free(cavity *made);

#endif
