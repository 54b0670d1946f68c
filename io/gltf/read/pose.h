/* Morph targets and skins (glTF 2.0, sections 3.7.2.2 and 3.7.3). Only the scene gets the posed
 * vertices; the document keeps its own, so that scene.glb can still be animated. */
#ifndef EXI_IO_GLTF_READ_POSE_H
#define EXI_IO_GLTF_READ_POSE_H

#include "io/gltf/nodes.h"

/* Returns whether the skin mirrors most of the vertices, which turns their triangles over. */
bool exi_pose(const exi_posing *posing);

#endif
