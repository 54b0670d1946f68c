/* Turning the passes' variances into the error layer, and into one figure for the whole bake. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_ERROR_H
#define EXI_ENGINE_LIGHTMAP_PASSES_ERROR_H

#include "engine/lightmap/passes/page.h"

/* Eight steps to each power of two that a float can hold. */
enum {
    EXI_LEVEL_BINS = 2048
};

/* The lit texels by their irradiance, channels added. Starts as zeros. */
typedef struct exi_error_tally {
    double count[EXI_LEVEL_BINS], level[EXI_LEVEL_BINS], error[EXI_LEVEL_BINS];
} exi_error_tally;

/* Writes each texel's standard error, shared among the channels as its light is. */
exi_status exi_error_add_page(const exi_page *page, exi_vec3 *layer, exi_error_tally *tally);

/* The mean of error / (irradiance + a tenth of the median irradiance). */
double exi_error_mean(const exi_error_tally *tally);

#endif
