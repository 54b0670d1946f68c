/* Square sparse matrices in compressed rows. */
#ifndef EXI_SOLVERS_SPARSE_H
#define EXI_SOLVERS_SPARSE_H

#include "base/job.h"

/* Row i holds entries start[i] to start[i + 1] - 1, with columns ascending and none twice. */
typedef struct exi_sparse {
    uint32_t rows;
    size_t *start;
    uint32_t *column;
    float *value;
} exi_sparse;

void exi_sparse_free(exi_sparse *matrix);

#endif
