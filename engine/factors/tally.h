/* Building form factors row by row, from shares that arrive in any order. */
#ifndef EXI_ENGINE_FACTORS_TALLY_H
#define EXI_ENGINE_FACTORS_TALLY_H

#include "base/wide.h"
#include "engine/factors/factors.h"

/* A slot for each patch, and a last one for what escapes. */
typedef struct exi_tally {
    double *sums;
    uint64_t *used, *used_words; /* a bit for each sum, and one for each word of those */
} exi_tally;

EXI_INLINE void exi_tally_add(exi_tally *tally, uint32_t slot, double share)
{
    tally->sums[slot] += share;
    tally->used[slot / 64] |= 1ull << (slot % 64);
    tally->used_words[slot / 4096] |= 1ull << (slot / 64 % 64);
}

/* Adds one row's shares to the empty tally. Returns the number of samples they came from; with 0,
 * the whole row escapes. */
typedef uint32_t exi_row_maker(void *context, uint32_t row, uint32_t thread, exi_tally *tally);

/* Makes every row, on all threads. On failure `factors` is left empty, and safe to free. */
exi_status exi_factors_from_rows(uint32_t rows, exi_row_maker *make, void *context, exi_job *job,
                                 exi_factors *factors);

#endif
