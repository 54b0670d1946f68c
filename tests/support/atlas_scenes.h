/* Generated shapes that are hard on an atlas. Each call adds one object to an open scene. */
#ifndef EXI_TESTS_ATLAS_SCENES_H
#define EXI_TESTS_ATLAS_SCENES_H

#include "engine/scene/scene.h"

/* A surface over u and v from 0 to 1, whose front is on the side of du x dv. */
typedef exi_vec3 surface_function(float u, float v);

exi_vec3 sphere_surface(float u, float v); /* radius 1 */
exi_vec3 torus_surface(float u, float v);
exi_vec3 helix_surface(float u, float v); /* a ramp of four turns */
exi_vec3 strip_surface(float u, float v); /* 400 x 1 */
exi_vec3 ring_surface(float u, float v);  /* flat and narrow */
exi_vec3 bumpy_surface(float u, float v);

exi_scene *open_scene(void);
exi_scene *close_scene(exi_scene *scene);

/* Three corners a triangle. `normals` may be NULL. */
void add_corners(exi_scene *scene, const exi_vec3 *corners, const exi_vec3 *normals,
                 uint32_t triangles);
void add_surface(exi_scene *scene, surface_function *surface, uint32_t columns, uint32_t rows,
                 bool smooth);
void add_parallelogram(exi_scene *scene, exi_vec3 corner, exi_vec3 u, exi_vec3 v);
void add_cuboid(exi_scene *scene, exi_vec3 low, exi_vec3 size);

/* Triangles between random points of a small lattice: they cross, repeat, and crowd on edges. */
void add_soup(exi_scene *scene, uint64_t seed, uint32_t triangles, uint32_t lattice);

/* A committed copy, turned about two axes, moved along all, scaled, and rounded to floats. */
exi_scene *transformed_scene(const exi_scene *scene, double angle, double shift, double scale);

#endif
