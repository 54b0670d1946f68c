/* What the groups of checks share: the engine under test, the limits, and the results so far. */
#ifndef EXI_ENGINE_VALIDATE_RIG_H
#define EXI_ENGINE_VALIDATE_RIG_H

#include "base/job.h"
#include "engine/validate/validation.h"

/* The checks reach the engine only through these, so that a test can hand them a faulty one. */
typedef struct exi_engine_calls {
    exi_status (*bake)(const exi_scene *, const exi_bake_options *, exi_bake **, exi_error *);
    exi_status (*render)(const exi_scene *, const exi_render_options *, exi_render **, exi_error *);
} exi_engine_calls;

/* What a quality spends, and what it is held to. Tolerances are shares of the reference. */
typedef struct exi_standard {
    uint32_t side, resolution;          /* of images, and of lightmaps */
    uint32_t box_samples, form_samples; /* in each path-traced half: a pixel, and a cell */
    double error;       /* of lightmaps and multipass; mirrors and glass double it */
    double patch_error; /* of the patch solution alone */
    double bias;        /* of a total; mirrors and glass leave it as it is */
} exi_standard;

typedef struct exi_rig {
    exi_engine_calls subject;
    exi_standard standard;
    exi_job job;
    uint32_t resolution; /* of this stage's lightmaps */
    bool light_traced;   /* its references have paths from the lights too */
    uint32_t run, runs;  /* the bakes and renders of this stage: done, and in all */
    exi_validation *result;
} exi_rig;

/* The tolerance of a measurement that is only shown. */
#define EXI_UNJUDGED (-1.0)

/* A render as the checks see it. Part EXI_COMPONENT_ALL is all but the emitted light, which is the
 * same in every method, and so bright that it would hide their errors. Starts as all zeros. */
typedef struct exi_take {
    exi_image parts[EXI_COMPONENT_SPECULAR + 1];
    float exposure;
} exi_take;

/* Close the rig even if this fails. `options` may be NULL. */
exi_status exi_rig_open(exi_rig *rig, exi_engine_calls subject, const exi_validate_options *options,
                        exi_error *error);
void exi_rig_close(exi_rig *rig);

/* A stage of many bakes can have lightmaps of `half` the standard's side. */
exi_status exi_rig_begin(exi_rig *rig, const char *stage, uint32_t runs, bool half);

/* Gives the check its verdict, and keeps it. */
exi_status exi_rig_record(exi_rig *rig, exi_check check);

exi_status exi_rig_bake(exi_rig *rig, const exi_scene *scene, exi_bake **bake);

/* The caller frees the takes, even after a failure. */
exi_status exi_rig_render(exi_rig *rig, const exi_scene *scene, exi_render_mode mode, uint32_t side,
                          exi_take *take);

/* Path traces two halves of `samples` each, which count as two runs. */
exi_status exi_rig_trace(exi_rig *rig, const exi_scene *scene, uint32_t side, uint32_t samples,
                         exi_take *mean, exi_take *noise);

bool exi_take_create(exi_take *take, uint32_t side);
void exi_take_free(exi_take *take);

/* Adds a take to a study, and compares it with `reference`; which is NULL for the reference. */
exi_status exi_rig_show(exi_rig *rig, exi_exhibit *study, const char *name, const exi_take *take,
                        const exi_take *reference);

/* What a renderer would read from the lightmap, at barycentric coordinates. */
exi_vec3 exi_read_lightmap(const exi_bake *bake, uint32_t triangle, exi_vec2 at);

/* The groups of checks, one file each. */
exi_status exi_check_closed_forms(exi_rig *rig, const char *only); /* NULL for every scene */

#endif
