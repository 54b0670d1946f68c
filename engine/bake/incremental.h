/* Baking again after a small change. The cache holds the latest atlas, and the base: the plan, the
 * patches, the form factors and the gathered light of the last bake that was made in full. Each
 * later bake starts from the base, and never from another that did.
 */
#ifndef EXI_ENGINE_BAKE_INCREMENTAL_H
#define EXI_ENGINE_BAKE_INCREMENTAL_H

#include "engine/atlas/build.h"
#include "engine/bake/state.h"
#include "engine/lightmap/passes/regather.h"

/* Leaves the bake's atlas empty unless the latest one can be carried over. */
exi_status exi_incremental_recall_atlas(exi_baking *b);
void exi_incremental_keep_atlas(exi_baking *b);

/* The rest do nothing without the option. */

/* Makes the bake's plan and system from the base, if there is one that suits, and then sets
 * `from_base`. */
exi_status exi_incremental_recall_base(exi_baking *b);

/* Once those have been solved: whether the light is still so like the base's that they suit it, but
 * for one factor throughout. */
bool exi_incremental_light_suits(const exi_baking *b, float *factor);

/* Begins a new base with the bake's plan and solved system. */
exi_status exi_incremental_keep_base(exi_baking *b);

/* Fills in the record of one gather, with `name` as room for its name. NULL if there is none. */
enum {
    EXI_GATHER_NAME = 48
};
exi_gather_record *exi_incremental_gather(const exi_baking *b, uint32_t page, uint32_t group,
                                          char name[EXI_GATHER_NAME], exi_gather_record *record);

/* After the last page: completes a new base, or retires one that has become of little use. */
void exi_incremental_finish(exi_baking *b);

void exi_incremental_free(exi_baking *b);

#endif
