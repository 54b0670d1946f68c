/* A surface as a camera sees it: over a small area rather than at a point. */
#ifndef EXI_ENGINE_SURFACE_H
#define EXI_ENGINE_SURFACE_H

#include "engine/scene/scene.h"
#include "engine/texture/mipmap.h"

/* An ellipse on a triangle, in barycentric coordinates. */
typedef struct exi_spot {
    uint32_t triangle;
    exi_vec2 at;
    exi_vec2 axes[2];               /* its two diameters */
    const exi_filtering *filtering; /* NULL to read the textures at `at` alone */
} exi_spot;

/* Where a beam of this width, along the unit direction `ray`, meets a triangle that has area. */
exi_spot exi_spot_seen(const exi_scene *scene, const exi_filtering *filtering, uint32_t triangle,
                       exi_vec2 at, exi_vec3 ray, float width);

/* A texture's four channels, which are 1 if it has no image. Only a `color` is decoded. */
void exi_spot_read(const exi_scene *scene, const exi_spot *spot, const exi_texture *texture,
                   bool color, float value[4]);

exi_vec3 exi_spot_albedo(const exi_scene *scene, const exi_spot *spot);
exi_vec3 exi_spot_emission(const exi_scene *scene, const exi_spot *spot, bool back);

#endif
