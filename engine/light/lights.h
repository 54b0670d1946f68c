/* A scene's light sources, arranged for sampling.
 *
 * Emitters and local lamps each form a binary tree, so that a receiver can treat a distant group
 * as one light (Conty Estevez and Kulla, "Importance Sampling of Many Lights with Adaptive Tree
 * Splitting", 2018). Gather rays and form factors find the sky, but for its glare. */
#ifndef EXI_ENGINE_LIGHTS_H
#define EXI_ENGINE_LIGHTS_H

#include "base/job.h"
#include "engine/scene/scene.h"

/* One emitting side of a triangle, or part of one. */
typedef struct exi_emitter {
    exi_vec3 corner[3];
    exi_vec3 normal;   /* the way it emits */
    exi_vec3 radiance; /* the mean */
    float area, offset;
    uint32_t side;
    bool textured; /* it has holes, so each sample has to read the material */
} exi_emitter;

/* A point, spot or sun. */
typedef struct exi_punctual {
    exi_vec3 position, direction, intensity;
    float cone_scale, cone_offset; /* see exi_punctual_falloff */
    float cos_outer;               /* -1 for a point */
    float inverse_range;           /* 0 for no limit */
    float radius;                  /* of a ball; for a sun, the sine of half the angle across it */
    const exi_profile *profile;    /* or NULL; `intensity` holds its peak */
    exi_vec3 up;
    bool is_sun;
} exi_punctual;

typedef struct exi_light {
    bool is_punctual;
    union {
        exi_emitter emitter;
        exi_punctual punctual;
    };
} exi_light;

typedef struct exi_light_node {
    exi_vec3 centre, half_size;
    exi_vec3 axis;
    float spread; /* radians from the axis to the furthest light's own axis */
    float cos_spread, sin_spread;
    float cos_cone;        /* of the widest angle from its own axis at which any light shines */
    float intensity;       /* summed over the lights, each along its axis, channels added */
    uint32_t first, count; /* its lights; a leaf has one */
    uint32_t child;        /* the other follows it */
} exi_light_node;

enum {
    EXI_GLARE_SIDE = 128
};

/* A lamp that lies in a surface must not be shadowed by it, so its rays stop this share short. */
#define EXI_LAMP_CLEARANCE 1e-4f

/* The name of the sky's light group. */
#define EXI_SKY_GROUP "sky"

typedef struct exi_lights {
    exi_light *lights; /* emitters, then local lamps, in tree order */
    /* Entry i sums the lights before light i, with channels added. */
    double *intensity_before, *flux_before;
    exi_light_node *nodes;
    uint32_t count, roots[2], root_count;
    exi_punctual *suns;
    uint32_t sun_count;
    exi_vec3 sky;             /* its radiance; or white, to multiply `sky_image` */
    const exi_sky *sky_image; /* or NULL */
    exi_glare_sample
        *glare; /* EXI_GLARE_SIDE squared even samples of it, or NULL if there is none */
} exi_lights;

/* On failure `lights` is left empty, and safe to free. */
exi_status exi_lights_build(const exi_scene *scene, exi_job *job, exi_lights *lights);
exi_status exi_lights_of_group(const exi_scene *scene, const char *group, exi_job *job,
                               exi_lights *lights);
exi_status exi_lights_from_emitters(const exi_emitter *emitters, uint32_t count, exi_job *job,
                                    exi_lights *lights);
void exi_lights_free(exi_lights *lights);

/* For the nodes' cones, an angle in 0..pi is kept as its cosine and sine. */
EXI_INLINE exi_vec2 exi_angle_of(float cosine)
{
    return (exi_vec2){cosine, sqrtf(exi_max(1 - cosine * cosine, 0))};
}

/* max(a - b, 0) */
EXI_INLINE exi_vec2 exi_angle_beyond(exi_vec2 a, exi_vec2 b)
{
    bool within = a.x > b.x;
    return (exi_vec2){within ? 1 : a.x * b.x + a.y * b.y, within ? 0 : a.y * b.x - a.x * b.y};
}

/* The radiance of a textured emitter, less what is cut out of it. */
exi_vec3 exi_emitted_at(const exi_scene *scene, uint32_t side, exi_vec2 at);

/* The radiance of the sky's dome from a unit direction. */
EXI_INLINE exi_vec3 exi_lights_dome(const exi_lights *lights, exi_vec3 direction)
{
    return lights->sky_image ? exi_sky_dome(lights->sky_image, direction) : lights->sky;
}

EXI_INLINE exi_vec3 exi_emitter_point(const exi_emitter *emitter, exi_vec2 at)
{
    return exi_barycentric(emitter->corner[0], emitter->corner[1], emitter->corner[2], at.x, at.y);
}

/* The share of a local lamp's intensity that arrives, by the cone and range formulas of glTF's
 * KHR_lights_punctual. `cosine` is measured from the lamp's direction. */
EXI_INLINE float exi_punctual_falloff(float cone_scale, float cone_offset, float inverse_range,
                                      float cosine, float distance)
{
    float cone = exi_clamp(cosine * cone_scale + cone_offset, 0, 1);
    float reach = distance * inverse_range * distance * inverse_range;
    return cone * cone * exi_max(1 - reach * reach, 0);
}

/* The share of a lamp's intensity that its profile sends in a direction of any length. */
EXI_INLINE float exi_punctual_profile(const exi_punctual *lamp, exi_vec3 out)
{
    if (!lamp->profile)
        return 1;
    return exi_profile_share(lamp->profile,
                             exi_v3(exi_dot(out, exi_cross(lamp->direction, lamp->up)),
                                    exi_dot(out, lamp->up), exi_dot(out, lamp->direction)));
}

exi_punctual exi_punctual_of(const exi_scene *scene, const exi_lamp *lamp);

/* Along its axis, with channels added. */
float exi_light_intensity(const exi_light *light);

#endif
