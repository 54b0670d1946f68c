/* Hashes that tell whether a scene's lights or materials have changed since a bake. A scene and
 * the scene.glb of its bake have the same ones, so neither names nor order count. */
#ifndef EXI_IO_BAKE_FINGERPRINT_H
#define EXI_IO_BAKE_FINGERPRINT_H

#include "engine/material/fields.h"

typedef struct exi_fingerprint {
    char text[17];
} exi_fingerprint;

/* Reports store them, so a change to what they cover needs new keys there. */

/* Lamps and the sky. */
exi_fingerprint exi_fingerprint_lights(const exi_scene *scene);

/* What the surfaces emit, reflect and let through, by a revision of the list of fields. */
exi_fingerprint exi_fingerprint_materials(const exi_scene *scene, unsigned revision);

#endif
