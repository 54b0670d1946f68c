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
    float width[2]; /* of each side's texels, in typical ones */
} exi_seam_point;

typedef struct exi_stitches exi_stitches;

/* Start with all zero. */
typedef struct exi_repair_plan {
    exi_texel_copy *copies;
    size_t copy_count, copy_room;
    exi_stitches *stitches; /* NULL if there are no seams */
} exi_repair_plan;

void exi_repair_plan_free(exi_repair_plan *repairs);

/* Plans the seams of all pages, and repairs `irradiance` itself. */
exi_status exi_repair_irradiance(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                                 exi_repair_plan *repairs, exi_image *irradiance);

/* The same for the points of exi_find_seams, which it uses up. */
exi_status exi_repair_irradiance_at(exi_seam_point *points, size_t count, exi_job *job,
                                    exi_repair_plan *repairs, exi_image *irradiance);

typedef enum exi_repair_mode {
    EXI_REPAIR_LIGHT, /* no texel goes below 0 */
    EXI_REPAIR_SIGNED,
    EXI_REPAIR_LEAKS_ONLY /* for what is not light, and must stay within its range */
} exi_repair_mode;

/* Repairs the pages of any other layer. */
exi_status exi_repair_layer(const exi_repair_plan *repairs, exi_repair_mode mode, exi_job *job,
                            exi_image *pages);

/* Holding texels at 0 is not linear. This scales the repaired `parts`, where it may have happened,
 * so that they add up to the repaired `whole` again. */
void exi_repair_balance(const exi_repair_plan *repairs, const exi_image *whole,
                        exi_image *const *parts, size_t part_count);

#endif
