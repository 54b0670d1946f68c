/* The lamp and the camera that a node may carry. */
#ifndef EXI_IO_GLTF_READ_FIXTURES_H
#define EXI_IO_GLTF_READ_FIXTURES_H

#include "io/gltf/nodes.h"

/* `group` is the node's light group, or NULL. */
void exi_import_lamp(exi_item node, const exi_mat4 *world, const char *group, float scale,
                     exi_job *job, exi_scene *scene);
void exi_import_camera(exi_item node, const exi_mat4 *world, exi_job *job, exi_scene *scene);

#endif
