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
    double *precise; /* in place of `value`, for a matrix that did not come from sampling */
} exi_sparse;

static inline double exi_sparse_value(const exi_sparse *matrix, size_t entry)
{
    return matrix->precise ? matrix->precise[entry] : matrix->value[entry];
}

typedef struct exi_sparse_entry {
    uint32_t row, column;
    double value;
} exi_sparse_entry;

/* Each of these leaves its result empty, and safe to free, if it fails. */

/* Builds a matrix from entries in any order, adding up those that share a place. */
exi_status exi_sparse_assemble(uint32_t rows, const exi_sparse_entry *entries, size_t count,
                               exi_sparse *matrix, exi_error *error);
exi_status exi_sparse_assemble_precise(uint32_t rows, const exi_sparse_entry *entries, size_t count,
                                       exi_sparse *matrix, exi_error *error);
exi_status exi_sparse_transpose(const exi_sparse *matrix, exi_sparse *transpose, exi_error *error);

/* The first entry of `row` whose column is at least `column`, or the row's end. */
size_t exi_sparse_seek(const exi_sparse *matrix, size_t row, size_t column);

double exi_sparse_row_sum(const exi_sparse *matrix, size_t row);

/* Keeps the first `rows` rows and columns, less their zeros. The values must be floats. */
void exi_sparse_drop(exi_sparse *matrix, uint32_t rows);

void exi_sparse_free(exi_sparse *matrix);

#endif
