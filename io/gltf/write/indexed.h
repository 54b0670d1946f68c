/* Faces of the atlas as an indexed mesh, whose vertices are blends of the input's. */
#ifndef EXI_IO_GLTF_WRITE_INDEXED_H
#define EXI_IO_GLTF_WRITE_INDEXED_H

#include "engine/atlas/atlas.h"

#include <exitance/bake.h>

/* How an object's triangles stand in the mesh that it came from. */
typedef struct exi_mesh_form {
    const exi_object *object;
    const exi_scale_offset *instance; /* to take off the coordinates, or NULL */
    const uint32_t *corners;          /* three vertices for each triangle */
    bool swapped;                     /* the scene holds corners 1 and 2 the other way round */
    bool reversed;                    /* the output is to wind against the mesh */
} exi_mesh_form;

/* The low halves of `faces` name them. Returns false if memory ran out; free the mesh either way.
 */
bool exi_index_faces(const exi_atlas *atlas, const exi_mesh_form *form, const uint64_t *faces,
                     uint32_t count, exi_output_mesh *mesh);
void exi_indexed_free(exi_output_mesh *mesh);

#endif
