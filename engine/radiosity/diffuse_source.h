/* The source term of a scene whose surfaces are all taken as opaque and diffuse, and whose emitters
 * are rows like any other. */
#ifndef EXI_ENGINE_RADIOSITY_DIFFUSE_SOURCE_H
#define EXI_ENGINE_RADIOSITY_DIFFUSE_SOURCE_H

#include "engine/factors/pieces.h"
#include "engine/radiosity/terms.h"

/* The terms of the first `rows` patches, but for e, from about `points` points in all. The sky is
 * left out unless `with_sky`. Free the terms even after a failure. */
exi_status exi_diffuse_source(const exi_tracer *tracer, const exi_pieces *pieces, uint32_t rows,
                              double points, bool with_sky, exi_job *job, exi_terms *terms);

#endif
