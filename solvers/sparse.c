/* Assembly goes through CXSparse (Davis, "Direct Methods for Sparse Linear Systems",
 * 2006). It compresses columns, so it sees each of our matrices as its transpose. */
#include "solvers/sparse.h"

#include "base/memory.h"

#include <cs.h>
#include <limits.h>

void exi_sparse_free(exi_sparse *matrix)
{
    free(matrix->start);
    free(matrix->column);
    free(matrix->value);
    free(matrix->precise);
    *matrix = (exi_sparse){0};
}

size_t exi_sparse_seek(const exi_sparse *matrix, size_t row, size_t column)
{
    size_t low = matrix->start[row], high = matrix->start[row + 1];
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (matrix->column[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double exi_sparse_row_sum(const exi_sparse *matrix, size_t row)
{
    double sum = 0;
    for (size_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
        sum += exi_sparse_value(matrix, k);
    return sum;
}

void exi_sparse_drop(exi_sparse *matrix, uint32_t rows)
{
    size_t kept = 0;
    for (size_t i = 0; i < rows; i++) {
        const size_t begin = matrix->start[i], end = exi_sparse_seek(matrix, i, rows);
        matrix->start[i] = kept;
        for (size_t k = begin; k < end; k++) {
            matrix->column[kept] = matrix->column[k];
            matrix->value[kept] = matrix->value[k];
            kept += matrix->value[kept] != 0;
        }
    }
    matrix->start[rows] = kept;
    matrix->rows = rows;
}

static exi_status check_size(uint32_t rows, size_t entries, exi_error *error)
{
    if (rows < INT_MAX && entries < INT_MAX)
        return EXI_OK;
    return exi_fail(error, EXI_ERROR_LIMIT,
                    "a matrix of %u rows and %zu entries is past the limit of %d for each", rows,
                    entries, INT_MAX - 1);
}

/* Stores the transpose of `source`, which sorts each row. Frees `source`, which may be NULL. */
static exi_status store_transposed(cs_di *source, exi_sparse *matrix, exi_error *error)
{
    cs_di *turned = cs_di_transpose(source, 1);
    cs_di_spfree(source);
    if (!turned)
        return exi_fail_memory(error);
    const size_t rows = (size_t)turned->n, entries = (size_t)turned->p[rows];
    *matrix = (exi_sparse){.rows = (uint32_t)rows,
                           .start = exi_alloc(rows + 1, sizeof *matrix->start),
                           .column = exi_duplicate(turned->i, entries, sizeof *matrix->column),
                           .precise = exi_duplicate(turned->x, entries, sizeof *matrix->precise)};
    const bool allocated = matrix->start && matrix->column && matrix->precise;
    if (allocated) {
        for (size_t i = 0; i <= rows; i++)
            matrix->start[i] = (size_t)turned->p[i];
    } else {
        exi_sparse_free(matrix);
    }
    cs_di_spfree(turned);
    return allocated ? EXI_OK : exi_fail_memory(error);
}

exi_status exi_sparse_assemble_precise(uint32_t rows, const exi_sparse_entry *entries, size_t count,
                                       exi_sparse *matrix, exi_error *error)
{
    *matrix = (exi_sparse){0};
    exi_status status = check_size(rows, count, error);
    if (status != EXI_OK)
        return status;
    for (size_t k = 0; k < count; k++)
        if (entries[k].row >= rows || entries[k].column >= rows)
            return exi_fail(error, EXI_ERROR_ARGUMENT,
                            "entry (%u, %u) lies outside a matrix of %u rows", entries[k].row,
                            entries[k].column, rows);
    cs_di *triplets = cs_di_spalloc((int)rows, (int)rows, (int)count, 1, 1);
    /* The room is there already, so adding an entry cannot fail. */
    for (size_t k = 0; triplets && k < count; k++)
        cs_di_entry(triplets, (int)entries[k].row, (int)entries[k].column, entries[k].value);
    cs_di *columns = cs_di_compress(triplets);
    cs_di_spfree(triplets);
    if (!cs_di_dupl(columns))
        columns = cs_di_spfree(columns);
    return store_transposed(columns, matrix, error);
}

exi_status exi_sparse_assemble(uint32_t rows, const exi_sparse_entry *entries, size_t count,
                               exi_sparse *matrix, exi_error *error)
{
    const exi_status status = exi_sparse_assemble_precise(rows, entries, count, matrix, error);
    if (status != EXI_OK || !matrix->start)
        return status;
    matrix->value = exi_alloc(matrix->start[rows], sizeof *matrix->value);
    if (!matrix->value) {
        exi_sparse_free(matrix);
        return exi_fail_memory(error);
    }
    for (size_t k = 0; k < matrix->start[rows]; k++)
        matrix->value[k] = (float)matrix->precise[k];
    free(matrix->precise);
    matrix->precise = NULL;
    return EXI_OK;
}

/* A counting sort of our own: CXSparse would need two more copies of F, both in doubles. */
exi_status exi_sparse_transpose(const exi_sparse *matrix, exi_sparse *transpose, exi_error *error)
{
    const size_t rows = matrix->rows, entries = matrix->start[rows];
    exi_sparse t = {.rows = matrix->rows,
                    .start = exi_alloc_zero(rows + 2, sizeof(size_t)),
                    .column = exi_alloc(entries, sizeof(uint32_t)),
                    .value = matrix->precise ? NULL : exi_alloc(entries, sizeof(float)),
                    .precise = matrix->precise ? exi_alloc(entries, sizeof(double)) : NULL};
    *transpose = t;
    if (!t.start || !t.column || (!t.value && !t.precise)) {
        exi_sparse_free(transpose);
        return exi_fail_memory(error);
    }
    /* The starts are one place late, and filling moves them into place. */
    for (size_t k = 0; k < entries; k++)
        t.start[matrix->column[k] + 2]++;
    for (size_t i = 0; i < rows; i++)
        t.start[i + 2] += t.start[i + 1];
    for (size_t i = 0; i < rows; i++) {
        for (size_t k = matrix->start[i], end = matrix->start[i + 1]; k < end; k++) {
            const size_t to = t.start[matrix->column[k] + 1]++;
            t.column[to] = (uint32_t)i;
            if (t.precise)
                t.precise[to] = matrix->precise[k];
            else
                t.value[to] = matrix->value[k];
        }
    }
    return EXI_OK;
}
