/* Setting up (I - P F) m = e for the reflected light, and reading the answer back. */
#ifndef EXI_ENGINE_RADIOSITY_SOLVE_H
#define EXI_ENGINE_RADIOSITY_SOLVE_H

#include "engine/radiosity/solution.h"

/* From `light` and `factors`, sets the rest. `sky` is that of exi_lights. */
exi_status exi_radiosity_solve(const exi_scene *scene, exi_vec3 sky, const exi_solver *solver,
                               double tolerance, exi_job *job, exi_radiosity *radiosity);

#endif
