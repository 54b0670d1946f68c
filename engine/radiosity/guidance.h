/* Reading a coarse solution for advice to the next, finer one. */
#ifndef EXI_ENGINE_RADIOSITY_GUIDANCE_H
#define EXI_ENGINE_RADIOSITY_GUIDANCE_H

#include "engine/radiosity/patch_radiance.h"

/* The guidance's regions are the solution's patches. It searches for portals with about `rays`, and
 * starts from those of the solution's own guidance. It must be freed, whatever the status. */
exi_status exi_guidance_find(const exi_surroundings *coarse, double rays, exi_job *job,
                             exi_guidance *guidance);
void exi_guidance_free(exi_guidance *guidance);

/* The region that each patch lies in. The caller frees it; NULL if memory ran out. */
uint32_t *exi_find_regions(const exi_guidance *guidance, const exi_patches *patches);

#endif
