/* Meshing by trial solutions. */
#ifndef EXI_ENGINE_RADIOSITY_ADAPT_H
#define EXI_ENGINE_RADIOSITY_ADAPT_H

#include "engine/radiosity/mesh.h"

/* About `target` rows, where they lower the error most. `reflectance` is every surface's, or
 * negative. Free the mesh's patches even after a failure. */
exi_status exi_system_mesh_adaptive(const exi_tracer *tracer, uint32_t target, double reflectance,
                                    exi_job *job, exi_system_mesh *mesh);

#endif
