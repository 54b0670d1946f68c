/* The Cornell box, from its published measurements. */
#ifndef EXI_ENGINE_VALIDATE_CORNELL_H
#define EXI_ENGINE_VALIDATE_CORNELL_H

#include "engine/validate/builder.h"
#include "engine/validate/spectra.h"

#include <exitance/validate.h>

enum {
    EXI_MOST_CORNELL_FACES = 20
};

typedef struct exi_cornell_face {
    exi_panel quad; /* metres */
    exi_vec3 reflectance, emission;
    bool mirror;
} exi_cornell_face;

/* Face f becomes triangles 2 f and 2 f + 1 of the scene. Any ball comes after them. */
typedef struct exi_cornell {
    exi_cornell_variant variant;
    exi_cornell_face faces[EXI_MOST_CORNELL_FACES];
    uint32_t face_count;
} exi_cornell;

exi_cornell exi_cornell_plan(exi_cornell_variant variant, const exi_palette *palette);

/* Covers the open front in black. The light inside stays as it was, and what left now lands. */
void exi_cornell_close(exi_cornell *box);

/* Whether a point is on the floor under a block, where the published floor has a hole. */
bool exi_cornell_covers(const exi_cornell *box, exi_vec3 point);

exi_status exi_cornell_build(const exi_cornell *box, exi_scene **scene, exi_error *error);

/* The scene's name in checks. */
const char *exi_cornell_name(exi_cornell_variant variant);

#endif
