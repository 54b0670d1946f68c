/* The raster mode's lights: points and suns, each with shadow maps. */
#ifndef EXI_ENGINE_SHADOWS_H
#define EXI_ENGINE_SHADOWS_H

#include "engine/probes/reflections.h"
#include "engine/raster/depth.h"
#include "engine/render/frame.h"

typedef struct exi_shadow_map {
    exi_raster_view view;
    float *depth; /* NULL without shadows */
} exi_shadow_map;

typedef struct exi_point_light {
    exi_punctual punctual;
    bool is_sun;
    /* A group of lights sends max(0, lobe . direction) + glow times its intensity. */
    exi_vec3 lobe;
    float glow;
    float softening; /* square metres added to the distance squared, for the group's size */
    exi_shadow_map maps[EXI_CUBE_FACES]; /* a sun has one */
} exi_point_light;

typedef struct exi_point_lights {
    exi_point_light *lights;
    uint32_t count;
} exi_point_lights;

/* Free the lights even if this fails. */
exi_status exi_point_lights_build(const exi_frame_setup *frame, exi_job *job,
                                  exi_point_lights *lights);
void exi_point_lights_free(exi_point_lights *lights);

/* The share of a light that reaches a point, whose triangle faces along `plane`. */
float exi_point_light_seen(const exi_point_light *light, exi_vec3 point, exi_vec3 plane);

/* Clears a buffer and draws the scene. Shadow maps leave out emitters and glass. */
void exi_draw_scene(const exi_scene *scene, const exi_depth_buffer *buffer, bool for_shadows);

/* What a buffer shows at a pixel's centre, with the distance from the eye, and the unit ray. */
exi_hit exi_buffer_hit(const exi_scene *scene, const exi_depth_buffer *buffer, int32_t x, int32_t y,
                       exi_vec3 *ray);

#endif
