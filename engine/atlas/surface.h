/* The surface that is charted: the faces once walls have cut them, their links, and the density
 * that each needs. */
#ifndef EXI_ENGINE_ATLAS_SURFACE_H
#define EXI_ENGINE_ATLAS_SURFACE_H

#include "engine/atlas/build.h"
#include "engine/atlas/graph.h"

/* A sample of the demand, with its object's texel scale. */
typedef struct exi_face_sample {
    uint32_t face;
    exi_vec2 at; /* barycentric in the face */
    float area, density;
    exi_vec3 across;
} exi_face_sample;

/* It points into itself, so it must stay where it is. */
typedef struct exi_surface {
    const exi_scene *scene;
    exi_faces faces;
    exi_scene mesh; /* see face_mesh.h */
    exi_graph graph;
    exi_object *objects; /* the mesh's, in which those of squares have no lightmap */
    float *density;      /* for each face */
    exi_face_sample *samples;
    size_t sample_count;
    float blur;           /* see exi_demand */
    double area;          /* square metres x density squared, at the least that cuts could reach */
    uint32_t whole_count; /* the faces before any cut */
} exi_surface;

/* `resolution` is that of a page. The surface must be freed, whatever the status. */
exi_status exi_surface_build(const exi_scene *scene, const exi_atlas_settings *settings,
                             uint32_t resolution, exi_job *job, exi_surface *surface);
void exi_surface_free(exi_surface *surface);

/* How many more triangles cuts may add. */
uint32_t exi_surface_allowance(const exi_surface *surface);

#endif
