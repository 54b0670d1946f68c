/* Lamps and cameras as glTF nodes. */
#ifndef EXI_IO_GLTF_WRITE_COMPOSE_NODES_H
#define EXI_IO_GLTF_WRITE_COMPOSE_NODES_H

#include "io/gltf/write/compose.h"

/* Each adds a node: below `parent`, or to the scene if that is NULL. The camera's forward and up
 * are unit and at right angles; glTF needs clipping planes, which our cameras lack. */
void exi_compose_lamp(exi_builder *builder, json_t *parent, const exi_lamp *lamp);

void exi_compose_camera(exi_builder *builder, json_t *parent, const exi_camera *camera, double near,
                        double far);

#endif
