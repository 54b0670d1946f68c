/* A problem from Matrix Market files. */
#include "base/memory.h"
#include "engine/laboratory/problem.h"
#include "io/laboratory/market.h"
#include "io/laboratory/market_read.h"

typedef struct loading {
    const char *matrix_path, *rhs_path;
    exi_inputs *inputs;
    exi_market matrix, rhs;
    double *values;
    uint32_t channels;
    exi_error *error;
} loading;

static void free_inputs(void *inputs)
{
    if (inputs)
        free(((exi_inputs *)inputs)->files);
    free(inputs);
}

static exi_status check_shape(const loading *l)
{
    const exi_market *m = &l->matrix;
    if (m->rows != m->columns)
        return exi_fail_at(l->error, EXI_ERROR_INPUT, l->matrix_path, 0,
                           "the matrix must be square, not %u x %u", m->rows, m->columns);
    /* This also keeps a wrong size from costing more memory than the file does. */
    if (m->count < m->rows)
        return exi_fail_at(l->error, EXI_ERROR_INPUT, l->matrix_path, 0,
                           "the matrix is singular: its %u rows have only %zu entries", m->rows,
                           m->count);
    return EXI_OK;
}

static exi_status read_rhs(loading *l)
{
    const uint32_t rows = l->matrix.rows;
    const exi_market *rhs = &l->rhs;
    const exi_status status =
        l->rhs_path ? exi_market_read(l->rhs_path, l->inputs, &l->rhs, l->error) : EXI_OK;
    if (status != EXI_OK)
        return status;
    const bool lying = rhs->rows == 1 && rhs->columns == rows; /* as SciPy writes a 1-D array */
    l->channels = l->rhs_path && !lying ? rhs->columns : 1;
    if (l->rhs_path && !lying &&
        (rhs->rows != rows || (l->channels != 1 && l->channels != EXI_CHANNELS)))
        return exi_fail_at(l->error, EXI_ERROR_INPUT, l->rhs_path, 0,
                           "the right-hand side must be %u x 1 or %u x 3, not %u x %u", rows, rows,
                           rhs->rows, rhs->columns);
    l->values = exi_alloc_zero(rows, l->channels * sizeof *l->values);
    if (!l->values)
        return exi_fail_memory(l->error);
    for (size_t i = 0; !l->rhs_path && i < rows; i++)
        l->values[i] = 1;
    for (size_t k = 0; k < rhs->count; k++)
        l->values[(size_t)rhs->entries[k].row * l->channels + rhs->entries[k].column] +=
            rhs->entries[k].value;
    return EXI_OK;
}

exi_status exi_problem_load(const char *matrix_path, const char *rhs_path, exi_problem **problem,
                            exi_error *error)
{
    *problem = NULL;
    const locale_t locale = exi_enter_c_locale();
    if (!locale)
        return exi_fail_memory(error);
    loading l = {matrix_path, rhs_path, exi_alloc_zero(1, sizeof(exi_inputs)), .error = error};
    exi_status status = l.inputs ? exi_market_read(matrix_path, l.inputs, &l.matrix, error)
                                 : exi_fail_memory(error);
    if (status == EXI_OK)
        status = check_shape(&l);
    if (status == EXI_OK)
        status = read_rhs(&l);
    if (status == EXI_OK)
        status = exi_problem_from_entries(matrix_path, l.matrix.rows, l.matrix.entries,
                                          l.matrix.count, l.values, l.channels, problem, error);
    if (*problem) {
        (*problem)->source = l.inputs;
        (*problem)->free_source = free_inputs;
    } else {
        free_inputs(l.inputs);
    }
    free(l.matrix.entries);
    free(l.rhs.entries);
    free(l.values);
    exi_leave_c_locale(locale);
    return status;
}
