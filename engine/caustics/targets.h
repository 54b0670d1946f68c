/* Grouping the specular triangles into spheres. The group whose halving saves the most
 * cross-section is halved first, so a ball stays whole and scattered objects come apart. */
#ifndef EXI_ENGINE_CAUSTICS_TARGETS_H
#define EXI_ENGINE_CAUSTICS_TARGETS_H

#include "engine/caustics/caustics.h"

/* Returns false if memory ran out. The caller frees `of_triangle`. */
bool exi_targets_find(const exi_tracer *tracer, exi_targets *targets);

#endif
