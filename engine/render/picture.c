/* What a finished render holds. */
#include "engine/render/picture.h"

#include "base/memory.h"
#include "engine/render/tone.h"

static const char *const COMPONENTS[EXI_COMPONENTS] = {"all",      "emitted",  "direct",
                                                       "indirect", "caustics", "specular"};

const char *exi_component_name(exi_component component)
{
    return (unsigned)component < EXI_COMPONENTS ? COMPONENTS[component] : NULL;
}

void exi_picture_options_init(exi_picture_options *options, size_t size)
{
    const exi_picture_options defaults = {.tone = EXI_TONE_SOFT};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

void exi_render_free(exi_render *render)
{
    for (int c = 0; render && c < EXI_COMPONENTS; c++)
        exi_image_free(&render->images[c]);
    free(render);
}

void exi_render_get_info(const exi_render *render, exi_render_info *info, size_t size)
{
    exi_struct_write(info, size, &render->info, sizeof render->info);
}

const float *exi_render_pixels(const exi_render *render, exi_component component)
{
    return (unsigned)component < EXI_COMPONENTS ? render->images[component].pixels : NULL;
}

exi_status exi_picture_options_read(const exi_render *render, const exi_picture_options *options,
                                    exi_picture_options *ours, exi_error *error)
{
    exi_picture_options_init(ours, sizeof *ours);
    exi_struct_read(ours, sizeof *ours, options);
    if (!exi_render_pixels(render, ours->component))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the render did not keep that component");
    if (!(ours->exposure >= 0 && isfinite(ours->exposure)))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the exposure must be finite, and not negative");
    if ((unsigned)ours->tone > EXI_TONE_LINEAR)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "there is no tone curve %d", (int)ours->tone);
    return EXI_OK;
}

static float apply_curve(exi_tone_curve curve, float value)
{
    if (curve == EXI_TONE_SOFT)
        return exi_roll_off(value);
    return exi_clamp(curve == EXI_TONE_REINHARD ? 1 - 1 / (1 + value) : value, 0, 1);
}

exi_status exi_render_tone_map(const exi_render *render, const exi_picture_options *options,
                               uint8_t *rgba, exi_error *error)
{
    exi_picture_options ours;
    const exi_status status = exi_picture_options_read(render, options, &ours, error);
    if (status != EXI_OK)
        return status;
    exi_tone tone;
    exi_tone_init(&tone, ours.exposure > 0 ? ours.exposure : render->info.exposure);
    const exi_vec3 *pixels = render->images[ours.component].pixels;
    for (size_t i = 0; i < (size_t)render->info.width * render->info.height; i++) {
        const exi_vec3 exposed = exi_scale(pixels[i], tone.exposure);
        exi_tone_encode(&tone,
                        exi_v3(apply_curve(ours.tone, exposed.x), apply_curve(ours.tone, exposed.y),
                               apply_curve(ours.tone, exposed.z)),
                        rgba + 4 * i);
    }
    return EXI_OK;
}
