/* The patches of the classic system: the fronts of all surfaces, and the backs that can affect
 * them. */
#ifndef EXI_ENGINE_RADIOSITY_MESH_H
#define EXI_ENGINE_RADIOSITY_MESH_H

#include "engine/patch/patches.h"

/* Patches below `fronts` are fronts, and the others below `rows` are backs. Any after those hold
 * the backs that were left out. */
typedef struct exi_system_mesh {
    exi_patches patches;
    uint32_t fronts, rows;
    bool by_object; /* no patch spans two objects */
} exi_system_mesh;

/* Free the mesh's patches even after a failure. */

/* A front for each polygon, in file order. */
exi_status exi_system_mesh_of_faces(const exi_tracer *tracer, exi_job *job, exi_system_mesh *mesh);

/* About `target` rows of equal area. Objects are kept apart if a mesh of `budget` rows can afford
 * it. */
exi_status exi_system_mesh_uniform(const exi_tracer *tracer, uint32_t target, uint32_t budget,
                                   exi_job *job, exi_system_mesh *mesh);

/* Splits row i into parts[i], and notes each patch's parent. `parts` needs room for every patch. A
 * `final` mesh is also cut where walls stand on it, sheds hidden backs, and has no parents. */
exi_status exi_system_mesh_split(const exi_tracer *tracer, const exi_system_mesh *coarse,
                                 uint32_t *parts, bool final, exi_job *job, exi_system_mesh *mesh);

#endif
