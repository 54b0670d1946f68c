/* Finding the portals of a solution, and which of them light each of its patches. */
#ifndef EXI_ENGINE_RADIOSITY_PORTAL_SEARCH_H
#define EXI_ENGINE_RADIOSITY_PORTAL_SEARCH_H

#include "engine/radiosity/patch_radiance.h"

/* Sets the portals and each guide's set of them, from about `rays` over the hemispheres. The
 * guidance's regions are the solution's patches. It may hold portals already, which are tried too.
 */
exi_status exi_search_for_portals(const exi_surroundings *surroundings, double rays, exi_job *job,
                                  exi_guidance *guidance);

#endif
