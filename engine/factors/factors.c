#include "engine/factors/factors.h"

#include "base/memory.h"

bool exi_factors_copy(const exi_factors *from, exi_factors *to)
{
    const exi_sparse *f = &from->f;
    const size_t rows = f->rows, entries = f->start[rows];
    *to =
        (exi_factors){.f = {.rows = f->rows,
                            .start = exi_duplicate(f->start, rows + 1, sizeof *f->start),
                            .column = exi_duplicate(f->column, entries, sizeof *f->column),
                            .value = exi_duplicate(f->value, entries, sizeof *f->value)},
                      .escape = exi_duplicate(from->escape, rows, sizeof *from->escape),
                      .rays = exi_duplicate(from->rays, rows, sizeof *from->rays),
                      .sky = from->sky ? exi_duplicate(from->sky, rows, sizeof *from->sky) : NULL};
    return to->f.start && to->f.column && to->f.value && to->escape && to->rays &&
           (to->sky || !from->sky);
}

void exi_factors_free(exi_factors *factors)
{
    exi_sparse_free(&factors->f);
    free(factors->escape);
    free(factors->rays);
    free(factors->sky);
    *factors = (exi_factors){0};
}
