/* Putting a small scene together. After a failure the calls do nothing, so only the last one needs
 * checking. */
#ifndef EXI_ENGINE_VALIDATE_BUILDER_H
#define EXI_ENGINE_VALIDATE_BUILDER_H

#include "base/vector.h"

#include <exitance/scene.h>

typedef struct exi_scene_draft {
    exi_scene *scene;
    exi_status status;
    exi_error *error;
} exi_scene_draft;

/* Corners run anticlockwise, seen from the front. It is cut along the diagonal from the first. */
typedef struct exi_panel {
    exi_vec3 corners[4];
} exi_panel;

exi_scene_draft exi_build_start(const char *name, exi_error *error);

/* These return the material. The mirror and the glass absorb nothing. */
uint32_t exi_build_matte(exi_scene_draft *b, exi_vec3 reflectance, exi_vec3 emission);
uint32_t exi_build_mirror(exi_scene_draft *b);
uint32_t exi_build_glass(exi_scene_draft *b);

void exi_build_quad(exi_scene_draft *b, uint32_t material, const exi_panel *quad);
void exi_build_ball(exi_scene_draft *b, uint32_t material, exi_vec3 centre, float radius);

/* Commits the scene and hands it over; or frees it, and gives NULL. */
exi_status exi_build_finish(exi_scene_draft *b, const exi_camera *camera, exi_scene **scene);

#endif
