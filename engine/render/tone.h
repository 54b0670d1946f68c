/* From radiance to the bytes of a picture: exposure, a highlight roll-off, and sRGB. */
#ifndef EXI_ENGINE_TONE_H
#define EXI_ENGINE_TONE_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

/* So many that neighbouring steps are less than one sRGB byte apart, even near black. */
enum {
    EXI_TONE_STEPS = 4096
};

typedef struct exi_tone {
    float exposure;
    uint8_t srgb[EXI_TONE_STEPS + 1];
} exi_tone;

EXI_INLINE float exi_luminance(exi_vec3 color)
{
    return exi_dot(color, exi_v3(0.2126f, 0.7152f, 0.0722f));
}

/* The factor that shows surfaces of these luminances well. It reorders them, and returns 0 if none
 * is lit. */
float exi_auto_exposure(float *luminances, size_t count);

void exi_tone_init(exi_tone *tone, float exposure);

/* Leaves values up to the knee alone, and bends the rest smoothly toward 1. */
EXI_INLINE float exi_roll_off(float value)
{
    const float knee = 0.55f, room = 1 - knee;
    const float over = exi_max(value - knee, 0);
    return exi_clamp(value, 0, knee) + room - room * room / (room + over);
}

/* Radiance as a linear display colour, 0..1. Average these, not radiances, to smooth an edge. */
EXI_INLINE exi_vec3 exi_tone_map(const exi_tone *tone, exi_vec3 radiance)
{
    const exi_vec3 exposed = exi_scale(radiance, tone->exposure);
    return exi_v3(exi_roll_off(exposed.x), exi_roll_off(exposed.y), exi_roll_off(exposed.z));
}

EXI_INLINE void exi_tone_encode(const exi_tone *tone, exi_vec3 display, uint8_t rgba[4])
{
    const exi_vec3 step = exi_add_scaled(exi_v3(0.5f, 0.5f, 0.5f), display, EXI_TONE_STEPS);
    rgba[0] = tone->srgb[(int)step.x];
    rgba[1] = tone->srgb[(int)step.y];
    rgba[2] = tone->srgb[(int)step.z];
    rgba[3] = UINT8_MAX;
}

#endif
