/* Building form factors row by row, from shares that arrive in any order. */
#ifndef EXI_ENGINE_FACTORS_TALLY_H
#define EXI_ENGINE_FACTORS_TALLY_H

#include "engine/factors/factors.h"
#include "engine/factors/histogram.h"

/* Adds one row's shares to the empty tally. Returns the number of samples they came from; with 0,
 * the whole row escapes. */
typedef uint32_t exi_row_maker(void *context, uint32_t row, uint32_t thread, exi_histogram *tally);

/* Makes every row, on all threads. On failure `factors` is left empty, and safe to free. */
exi_status exi_factors_from_rows(uint32_t rows, exi_row_maker *make, void *context, exi_job *job,
                                 exi_factors *factors);

#endif
