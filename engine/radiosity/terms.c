#include "engine/radiosity/terms.h"

#include "base/memory.h"

bool exi_terms_create(uint32_t rows, exi_terms *terms)
{
    const size_t values = (size_t)EXI_CHANNELS * rows;
    double *all = exi_alloc_zero(rows, (4 * EXI_CHANNELS + 1) * sizeof *all);
    *terms = all ? (exi_terms){rows,
                               all,
                               all + values,
                               all + 2 * values,
                               all + 3 * values,
                               .areas = all + 4 * values}
                 : (exi_terms){0};
    return all != NULL;
}

void exi_terms_free(exi_terms *terms)
{
    free(terms->p);
    free(terms->worth);
    *terms = (exi_terms){0};
}

void exi_terms_combine(exi_terms *terms, double reflectance)
{
    for (size_t k = 0; k < (size_t)EXI_CHANNELS * terms->rows; k++) {
        if (reflectance >= 0)
            terms->p[k] = reflectance;
        terms->e[k] = terms->emitted[k] + terms->p[k] * terms->direct[k];
    }
}
