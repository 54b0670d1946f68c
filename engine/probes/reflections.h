/* Reflection probes: the radiance round a point, as a cube map. */
#ifndef EXI_ENGINE_PROBES_REFLECTIONS_H
#define EXI_ENGINE_PROBES_REFLECTIONS_H

#include "engine/trace/trace.h"

enum {
    EXI_CUBE_FACES = 6
};

typedef struct exi_probe_points {
    exi_vec3 *items;
    uint32_t count;
} exi_probe_points;

/* Where a probe stands. */
typedef struct exi_probe_site {
    exi_vec3 position;
    uint32_t host;      /* the closed object that it lies in and sees out of, or EXI_NONE */
    exi_vec3 low, high; /* the room round it */
} exi_probe_site;

typedef struct exi_probe_sites {
    exi_probe_site *items;
    uint32_t count;
} exi_probe_sites;

/* Whether a point in world space is near enough to the scene for rays to start there. */
bool exi_probe_can_stand(const exi_scene *scene, const double world[3]);

/* Puts a probe at each of `points`. If there are none, it finds a few that serve the scene's gloss
 * and metal: none if everything is matte. The caller frees the items. False if memory ran out. */
bool exi_place_probes(const exi_tracer *tracer, const exi_probe_points *points,
                      exi_probe_sites *sites);

/* The first surface on a ray from a probe, past its host. `direction` is unit. */
exi_hit exi_probe_trace(const exi_tracer *tracer, const exi_probe_site *site, exi_vec3 direction);

/* The number of the probe that an object reflects. There must be one. */
uint32_t exi_nearest_probe(const exi_scene *scene, uint32_t object, const exi_probe_sites *sites);

/* The faces look toward +X, -X, +Y, -Y, +Z and -Z, and lie as OpenGL's do. `at` runs from 0 to 1
 * across and down. */
exi_vec3 exi_cube_direction(uint32_t face, exi_vec2 at);

/* Reads a cube map whose faces stand in a column, bilinearly within a face. */
exi_vec3 exi_cube_read(const exi_image *cube, exi_vec3 direction);

/* Adds light that comes from one direction, and gives this irradiance head-on, to its pixel. */
void exi_cube_add(exi_image *cube, exi_vec3 direction, exi_vec3 irradiance);

#endif
