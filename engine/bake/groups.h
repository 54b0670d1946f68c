/* Light groups: one radiosity solution each, from one set of form factors. */
#ifndef EXI_ENGINE_BAKE_GROUPS_H
#define EXI_ENGINE_BAKE_GROUPS_H

#include "engine/bake/state.h"

/* Names the groups: one for all the lights, unless the options ask for a layer for each. */
exi_status exi_groups_find(exi_baking *b);

/* Meshes the scene, and solves for each group. The bake's own radiosity gets their sum. */
exi_status exi_groups_solve(exi_baking *b);

void exi_groups_free(exi_baking *b);

#endif
