/* Each pair of entries fixes the ratio of two weights. A breadth-first search sets every weight
 * from the first pair that reaches it, and checks it against all the others. */
#include "solvers/weights.h"

#include "base/memory.h"

#include <math.h>

/* Lets through a matrix that was written with six digits. So slight an asymmetry does not upset
 * the solvers. */
static const double ratio_tolerance = 1e-4;

static exi_status check_pair(const exi_sparse *f, const double *diagonal, size_t i, size_t entry,
                             double *weights, exi_error *error)
{
    const size_t j = f->column[entry], mirror = exi_sparse_seek(f, j, i);
    const bool listed = mirror < f->start[j + 1] && f->column[mirror] == i;
    const double g_ij = -exi_sparse_value(f, entry);
    const double g_ji = listed ? -exi_sparse_value(f, mirror) : 0;
    if (!listed)
        return exi_fail(error, EXI_ERROR_UNSUPPORTED,
                        "entry (%zu, %zu) is %g, but entry (%zu, %zu) is 0", i + 1, j + 1, g_ij,
                        j + 1, i + 1);
    const double weight = weights[i] * (g_ij / g_ji);
    if (!isnormal(weight))
        return exi_fail(error, EXI_ERROR_UNSUPPORTED,
                        "row %zu would need a scale beyond the range of the arithmetic", j + 1);
    if (weights[j] == 0 && (weight > 0) != (diagonal[j] > 0))
        return exi_fail(error, EXI_ERROR_UNSUPPORTED,
                        "the signs of entries (%zu, %zu) = %g and (%zu, %zu) = %g leave no scaling "
                        "with a positive diagonal",
                        i + 1, j + 1, g_ij, j + 1, i + 1, g_ji);
    if (weights[j] == 0)
        weights[j] = weight;
    if (fabs(weight - weights[j]) <= ratio_tolerance * fabs(weight))
        return EXI_OK;
    return exi_fail(error, EXI_ERROR_UNSUPPORTED,
                    "entries (%zu, %zu) and (%zu, %zu) need their rows scaled in the ratio %.6g, "
                    "but other entries need %.6g",
                    i + 1, j + 1, j + 1, i + 1, g_ji / g_ij, weights[i] / weights[j]);
}

exi_status exi_find_weights(const exi_sparse *f, const double *diagonal, double *weights,
                            exi_error *error)
{
    uint32_t *queue = exi_alloc(f->rows, sizeof *queue);
    if (!queue)
        return exi_fail_memory(error);
    for (size_t i = 0; i < f->rows; i++)
        weights[i] = 0;
    exi_status status = EXI_OK;
    for (uint32_t root = 0, head = 0, tail = 0; status == EXI_OK && root < f->rows; root++) {
        if (weights[root] != 0)
            continue;
        weights[root] = diagonal[root] > 0 ? 1 : -1;
        for (queue[tail++] = root; status == EXI_OK && head < tail; head++) {
            const uint32_t i = queue[head];
            for (size_t k = f->start[i]; status == EXI_OK && k < f->start[i + 1]; k++) {
                const uint32_t j = f->column[k];
                if (f->start[j] == f->start[j + 1])
                    continue;
                if (weights[j] == 0)
                    queue[tail++] = j;
                status = check_pair(f, diagonal, i, k, weights, error);
            }
        }
    }
    free(queue);
    return status;
}
