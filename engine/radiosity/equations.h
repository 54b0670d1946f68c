/* A whole radiosity system, ready for any solver. */
#ifndef EXI_ENGINE_RADIOSITY_EQUATIONS_H
#define EXI_ENGINE_RADIOSITY_EQUATIONS_H

#include "engine/factors/balanced.h"
#include "engine/radiosity/mesh.h"
#include "engine/radiosity/terms.h"

/* It must stay where it was made. */
typedef struct exi_equations {
    exi_system_mesh mesh;
    exi_pieces pieces;
    exi_terms terms;
    exi_factors factors;   /* all zeros if they were left out */
    exi_clusters clusters; /* the rest of F, if it has any members */
    exi_factor_record record;
    bool reciprocal;
    /* For a surveyed system, whose lights are no rows; otherwise NULL. The radiosity that is no
     * part of the unknowns, and the irradiance that comes straight from the lights. */
    double *outside, *straight;
} exi_equations;

typedef struct exi_diffuse_settings {
    uint32_t patches; /* about this many rows, or EXI_PATCHES_FACES */
    exi_factor_effort effort;
    double reflectance; /* for every surface; negative to keep their own */
    bool matrix_free;   /* leave out F */
} exi_diffuse_settings;

/* Completes equations that have only their mesh, taking every surface as opaque and diffuse. It
 * begins a stage of the job for each step if `staged`. */
exi_status exi_equations_on_mesh(const exi_tracer *tracer, const exi_diffuse_settings *settings,
                                 bool staged, exi_job *job, exi_equations *q);

/* Moves the far part of a reciprocal F into clusters. */
exi_status exi_equations_cluster(const exi_factor_effort *effort, exi_job *job, exi_equations *q);

void exi_equations_free(exi_equations *q);

exi_system exi_equations_system(const exi_equations *q);

/* F x, which the caller frees; NULL if memory ran out. */
double *exi_equations_gather(const exi_equations *q, const double *x);

#endif
