/* The last touches, which make bilinear samples of the finished pages right: no light leaks under
 * thin walls, and none jumps at seams.
 *
 * Both are planned from the full irradiance. The plan is a linear map, which is then applied to
 * each layer, so that the layers still agree with one another. */
#ifndef EXI_ENGINE_LIGHTMAP_REPAIR_REPAIR_H
#define EXI_ENGINE_LIGHTMAP_REPAIR_REPAIR_H

#include "engine/lightmap/texels/texels.h"
#include "engine/texture/texture.h"

#include <exitance/bake.h>

/* Texels are numbered row by row, and on through the pages. */
typedef struct exi_texel_copy {
    size_t to, from;
} exi_texel_copy;

/* A point on a seam: the four texels that each side reads, and their bilinear weights. The second
 * side's are negated, so the weighted sum is the step across the seam. */
typedef struct exi_seam_point {
    size_t texel[8];
    float weight[8];
} exi_seam_point;

typedef struct exi_stitches exi_stitches;

/* Start with all zero. */
typedef struct exi_mending {
    exi_texel_copy *copies;
    size_t copy_count, copy_room;
    exi_stitches *stitches; /* NULL if there are no seams */
} exi_mending;

/* Plans which texels of a page the dark side of a wall takes over. Call it for each page, once
 * `irradiance` holds all its light. */
exi_status exi_mend_plan_walls(const exi_tracer *tracer, const exi_atlas *atlas,
                               const exi_texels *texels, uint32_t page, const exi_vec3 *irradiance,
                               exi_job *job, exi_mending *mending);

/* After that, mends every layer of the bake, as a stage of the job. The rest are its steps. */
exi_status exi_mend_bake(exi_mending *mending, exi_job *job, exi_bake *bake);

void exi_mending_free(exi_mending *mending);

/* Plans the seams of all pages, and mends `irradiance` itself. */
exi_status exi_mend_irradiance(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                               exi_mending *mending, exi_image *irradiance);

typedef enum exi_mend_mode {
    EXI_MEND_LIGHT, /* no texel goes below 0 */
    EXI_MEND_SIGNED,
    EXI_MEND_WALLS_ONLY /* for what is not light, and must stay within its range */
} exi_mend_mode;

/* Mends the pages of any other layer. */
exi_status exi_mend_layer(const exi_mending *mending, exi_mend_mode mode, exi_job *job,
                          exi_image *pages);

/* Holding texels at 0 is not linear. This scales the mended `parts`, where it may have happened,
 * so that they add up to the mended `whole` again. */
void exi_mend_balance(const exi_mending *mending, const exi_image *whole, exi_image *const *parts,
                      size_t part_count);

/* The caller frees `*points`, whatever the status. */
exi_status exi_find_seams(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                          exi_seam_point **points, size_t *count);

#endif
