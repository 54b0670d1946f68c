/* Files whose lengths are not in metres, or are too large to be exact. */
#ifndef EXI_IO_SCENE_UNITS_H
#define EXI_IO_SCENE_UNITS_H

#include "io/gltf/document.h"

/* Multiplies every length: puts the nodes of the default scene under a new one that scales them,
 * and changes the lengths that glTF does not take through a node's transform. */
exi_status exi_document_scale(exi_document *document, float scale, exi_error *error);

/* Warns of a committed scene's objects whose vertices lie too far out for floats. */
exi_status exi_check_precision(const exi_scene *scene, exi_job *job);

/* Warns if a committed scene has a size that suggests another unit. */
void exi_check_units(const exi_scene *scene, exi_job *job);

#endif
