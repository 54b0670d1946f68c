/* Using again what the gather's rays found in an earlier bake, wherever the light has changed too
 * little or too evenly to be worth new rays. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_REGATHER_H
#define EXI_ENGINE_LIGHTMAP_PASSES_REGATHER_H

#include "engine/lightmap/passes/ray_plan.h"

/* Where one gather of one page is kept. */
typedef struct exi_gather_record {
    const exi_store *store;
    const char *name;
    uint64_t hash;
    bool recall;     /* it is there to be used, and is left as it is; or else it is to be made */
    uint64_t reused; /* set to the texels that needed no rays */
} exi_gather_record;

/* What the rays found for each texel, before the filter. */
typedef struct exi_gathered {
    exi_vec3 *images, *bright;
    float *nearness, *variance;
} exi_gathered;

typedef struct exi_regather {
    exi_gather_record *record;
    /* As they are in the record. */
    double *origin;
    exi_vec3 *positions, *pilot_images;
    exi_gathered gathered;
    float *rays;        /* for each texel; 0 if it is not in use */
    uint32_t *texel_of; /* for each coarse texel */
    /* For each coarse texel: the new light over the old, then what is to be added to any vector
     * irradiance; and the variance of that ratio, as a share of the level. */
    exi_vec3 *change;
    float *doubt;
} exi_regather;

/* Before the gather's rays: takes them from the tiles that need none. `record` may be NULL. `again`
 * must be freed, whatever the status. */
exi_status exi_regather_begin(const exi_page *page, const exi_gather_settings *settings,
                              const exi_pilot *pilot, exi_gather_record *record, exi_ray_plan *plan,
                              exi_regather *again);

/* After them: fills in those tiles, or makes the record. */
exi_status exi_regather_end(const exi_page *page, const exi_pilot *pilot, const exi_ray_plan *plan,
                            exi_regather *again, const exi_gathered *gathered);

void exi_regather_free(exi_regather *again);

#endif
