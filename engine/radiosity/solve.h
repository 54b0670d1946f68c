/* Setting up (I - P F) m = e for the reflected light, and reading the answer back. */
#ifndef EXI_ENGINE_RADIOSITY_SOLVE_H
#define EXI_ENGINE_RADIOSITY_SOLVE_H

#include "engine/radiosity/solution.h"
#include "engine/radiosity/terms.h"

/* From `light` and `factors`, the terms of the system that exi_radiosity_solve solves. Unless
 * `reciprocal` is NULL, that gets a reciprocal copy of the factors, which the terms then go with.
 * Free both even after a failure. */
exi_status exi_radiosity_set_up(const exi_scene *scene, const exi_radiosity *radiosity,
                                exi_vec3 sky, exi_factors *reciprocal, exi_job *job,
                                exi_terms *terms);

/* From `light` and `factors`, sets the rest. `sky` is that of exi_lights. */
exi_status exi_radiosity_solve(const exi_scene *scene, exi_vec3 sky, const exi_solver *solver,
                               double tolerance, exi_job *job, exi_radiosity *radiosity);

#endif
