/* Faces in the form of a scene, for the steps that link and flatten triangles. */
#ifndef EXI_ENGINE_ATLAS_FACE_MESH_H
#define EXI_ENGINE_ATLAS_FACE_MESH_H

#include "engine/atlas/faces.h"

/* Triangle i of `mesh` is face i, with its front on the face's side. It has positions, normals and
 * facets of its own, and borrows the scene's objects and materials. Returns false if memory ran
 * out; free it with exi_face_mesh_free either way. */
bool exi_face_mesh_make(const exi_scene *scene, const exi_faces *faces, exi_scene *mesh);

/* The same for a few faces, without the rest of the scene's vertices. */
bool exi_face_mesh_of_part(const exi_scene *scene, const exi_face *faces, uint32_t count,
                           exi_scene *mesh);

void exi_face_mesh_free(exi_scene *mesh);

#endif
