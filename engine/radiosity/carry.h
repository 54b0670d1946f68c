/* Keeping a plan and its system in a store, and carrying them over to a changed scene. */
#ifndef EXI_ENGINE_RADIOSITY_CARRY_H
#define EXI_ENGINE_RADIOSITY_CARRY_H

#include "engine/material/changes.h"
#include "engine/radiosity/radiosity.h"

enum {
    EXI_PLAN_AND_SYSTEM_ARRAYS = 26
};

/* Lists their arrays for a record, and completes them once those have been recalled. */
void exi_first_pass_list(const exi_radiosity_plan *plan, const exi_patch_system *system,
                         exi_array *arrays);
void exi_first_pass_complete(const exi_array *arrays, exi_radiosity_plan *plan,
                             exi_patch_system *system);

/* After a failure, a result is fit only to be freed. */

/* New regions take their guidance from what they were cut from and what they see. */
exi_status exi_plan_carry(const exi_tracer *tracer, const exi_radiosity_plan *before,
                          const exi_changes *changes, exi_job *job, exi_radiosity_plan *plan);

/* Makes a plan suit lights that have all become `factor` times as bright. */
void exi_plan_brighten(float factor, exi_radiosity_plan *plan);

/* New patches get `strata`. With `new_sky`, every row is traced again. `*kept` is the share of the
 * rows that were not. */
exi_status exi_system_carry(const exi_tracer *tracer, const exi_patch_system *before,
                            const exi_changes *changes, uint8_t strata, bool new_sky, exi_job *job,
                            exi_patch_system *system, double *kept);

#endif
