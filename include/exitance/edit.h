/* Changing a scene's lamps and colours between bakes, without building it again. The sky has its
 * calls in scene.h.
 *
 * These work before or after the commit, and leave the scene as it was if they fail. First free
 * the bakes, renders and problems that were made from it. Lamps and materials are numbered as they
 * were added; a loaded glTF file's materials keep their numbers.
 *
 * scene.glb follows the changes. Once a lamp of a loaded scene has been changed or removed, it
 * also gets those that exi_scene_add_lamp added. */
#ifndef EXITANCE_EDIT_H
#define EXITANCE_EDIT_H

#include <exitance/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Each returns false past the last. `size` is that of the struct. The scene owns the names and the
 * profile. */
EXI_API bool exi_scene_get_lamp(const exi_scene *scene, uint32_t index, exi_lamp *lamp,
                                size_t size);
EXI_API bool exi_scene_get_material(const exi_scene *scene, uint32_t index, exi_material *material,
                                    size_t size);

/* Replaces a lamp, perhaps by a changed copy from exi_scene_get_lamp. A daylight sky stays as it
 * is until exi_scene_set_daylight is called again. */
EXI_API exi_status exi_scene_set_lamp(exi_scene *scene, uint32_t index, const exi_lamp *lamp,
                                      exi_error *error);

/* The later lamps move down by one. */
EXI_API exi_status exi_scene_remove_lamp(exi_scene *scene, uint32_t index, exi_error *error);

/* Sets a material's base colour, from 0 to 1, and its emission. NULL leaves either as it is. Their
 * textures stay. */
EXI_API exi_status exi_scene_set_colors(exi_scene *scene, uint32_t material,
                                        const float base_color[3], const float emission[3],
                                        exi_error *error);

#ifdef __cplusplus
}
#endif

#endif
