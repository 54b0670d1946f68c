/* What the stages of a bake share while it runs. */
#ifndef EXI_ENGINE_BAKE_STATE_H
#define EXI_ENGINE_BAKE_STATE_H

#include "engine/bake/quality.h"
#include "engine/bake/result.h"

enum {
    EXI_MAX_GROUPS = 64,
    EXI_MAX_MASKED_LAMPS = 48
};

/* Some of the lights, and their radiosity. Its patches and form factors are the bake's. */
typedef struct exi_group {
    const char *name;         /* NULL if it holds every light */
    const exi_lights *lights; /* `own`, or those of the whole scene */
    exi_lights own;
    exi_radiosity_plan plan; /* empty if it holds every light */
    exi_radiosity radiosity;
} exi_group;

typedef struct exi_baking {
    exi_bake *bake;
    exi_job job;
    exi_effort effort;
    bool for_render; /* the direct light is not needed */
    exi_lights lights;
    uint32_t survey_size; /* the patches that were asked for */
    exi_patch_system survey_system;
    exi_radiosity survey;
    exi_radiosity_plan plan; /* for all the lights */
    exi_group groups[EXI_MAX_GROUPS];
    uint32_t group_count;
} exi_baking;

#endif
