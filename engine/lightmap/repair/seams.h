/* Finding seams: the places where a surface runs on smoothly, but its lightmap coordinates do not.
 */
#ifndef EXI_ENGINE_LIGHTMAP_REPAIR_SEAMS_H
#define EXI_ENGINE_LIGHTMAP_REPAIR_SEAMS_H

#include "engine/lightmap/repair/repair.h"

/* The caller frees `*points`, whatever the status. */
exi_status exi_find_seams(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                          exi_seam_point **points, size_t *count);

#endif
