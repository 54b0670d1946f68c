/* Answers that owe nothing to the engine's light transport. */
#ifndef EXI_TESTS_REFERENCE_H
#define EXI_TESTS_REFERENCE_H

#include "engine/trace/trace.h"

/* Irradiance at a point from a parallel rectangle of unit radiance, `height` above it, which
 * spans x0..x1 and z0..z1 measured from the point. */
double rectangle_irradiance(double x0, double x1, double z0, double z1, double height);

/* Irradiance, channels added, by a plain path tracer: it finds emitters and the sky only by
 * hitting them, and asks every lamp at every bounce. `point` is in world space. */
double traced_irradiance(const exi_tracer *tracer, exi_vec3 point, exi_vec3 normal, uint32_t paths);

#endif
