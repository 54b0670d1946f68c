/* Form factors by drawing the scene onto half a cube over each patch. */
#ifndef EXI_ENGINE_FACTORS_HEMICUBE_H
#define EXI_ENGINE_FACTORS_HEMICUBE_H

#include "engine/factors/factors.h"
#include "engine/patch/patches.h"

/* The top face has resolution x resolution pixels, and the whole three times as many, which bounds
 * the entries that one hemicube gives to a row. An odd resolution is rounded up.
 *
 * Row i is the mean of counts[i] hemicubes spread over the patch; one alone stands at its middle.
 * `counts` may be NULL for one each. Every triangle is drawn as solid, glass and cut-outs too.
 * On failure `factors` is left empty, and safe to free. */
exi_status exi_factors_by_hemicube(const exi_tracer *tracer, const exi_patches *patches,
                                   const uint32_t *counts, uint32_t resolution, uint64_t seed,
                                   exi_job *job, exi_factors *factors);

#endif
