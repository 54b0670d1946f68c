#include "solvers/clusters.h"

#include "base/memory.h"

#include <limits.h>

size_t exi_clusters_flat_size(const exi_sparse *near, const exi_clusters *clusters)
{
    const exi_sparse *links = &clusters->links, *members = &clusters->members;
    size_t size = near->start[near->rows];
    for (size_t k = 0; k < links->start[links->rows]; k++)
        size += members->start[links->column[k] + 1] - members->start[links->column[k]];
    return size;
}

/* Appends row `row` of `from`, times `factor`, at entry `at`. Returns the next entry. */
static size_t append_row(const exi_sparse *from, size_t row, float factor, size_t at,
                         exi_sparse *to)
{
    for (size_t k = from->start[row]; k < from->start[row + 1]; k++, at++) {
        to->column[at] = from->column[k];
        to->value[at] = factor * from->value[k];
    }
    return at;
}

exi_status exi_clusters_flatten(const exi_sparse *near, const exi_clusters *clusters,
                                exi_sparse *flat, exi_error *error)
{
    *flat = (exi_sparse){0};
    const size_t size = exi_clusters_flat_size(near, clusters);
    if (size >= INT_MAX)
        return exi_fail(error, EXI_ERROR_LIMIT,
                        "without its clusters the matrix has %zu entries, past the limit of %d",
                        size, INT_MAX - 1);
    const exi_sparse *links = &clusters->links;
    exi_sparse turned = {0}, unsorted = {.rows = near->rows,
                                         .start = exi_alloc_zero(near->rows + 1, sizeof(size_t)),
                                         .column = exi_alloc(size, sizeof(uint32_t)),
                                         .value = exi_alloc(size, sizeof(float))};
    const bool allocated = unsorted.start && unsorted.column && unsorted.value;
    for (size_t i = 0; allocated && i < near->rows; i++) {
        size_t at = append_row(near, i, 1, unsorted.start[i], &unsorted);
        for (size_t k = links->start[i]; k < links->start[i + 1]; k++)
            at = append_row(&clusters->members, links->column[k], links->value[k], at, &unsorted);
        unsorted.start[i + 1] = at;
    }
    /* Transposing twice sorts each row. */
    exi_status status =
        allocated ? exi_sparse_transpose(&unsorted, &turned, error) : exi_fail_memory(error);
    exi_sparse_free(&unsorted);
    if (status == EXI_OK)
        status = exi_sparse_transpose(&turned, flat, error);
    exi_sparse_free(&turned);
    return status;
}

void exi_clusters_free(exi_clusters *clusters)
{
    exi_sparse_free(&clusters->links);
    exi_sparse_free(&clusters->members);
}
