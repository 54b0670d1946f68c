/* The first pass up to its solve, for whoever wants the system itself. */
#ifndef EXI_ENGINE_RADIOSITY_FIRST_PASS_H
#define EXI_ENGINE_RADIOSITY_FIRST_PASS_H

#include "engine/radiosity/equations.h"
#include "engine/radiosity/radiosity.h"

typedef enum exi_meshing {
    /* As a bake does: the steps of radiosity.h, with mirrors, glass and cut-outs. */
    EXI_MESH_SURVEYED,
    /* The classic system, in which every surface is opaque and diffuse. */
    EXI_MESH_UNIFORM,
    EXI_MESH_ADAPTIVE
} exi_meshing;

/* In each kind, `patches` may be EXI_PATCHES_FACES. */
typedef struct exi_pass_settings {
    exi_meshing meshing;
    uint32_t survey_patches;
    exi_radiosity_settings surveyed; /* its solver only says whether F is made reciprocal */
    exi_diffuse_settings diffuse;
} exi_pass_settings;

/* What a valid quality spends on the classic system. */
exi_diffuse_settings exi_diffuse_settings_for(exi_quality quality);

/* Free the equations even after a failure. */
exi_status exi_first_pass(const exi_tracer *tracer, const exi_pass_settings *settings, exi_job *job,
                          exi_equations *equations);

#endif
