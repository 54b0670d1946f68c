/* Exposure follows the log-average luminance (Reinhard et al., "Photographic Tone Reproduction for
 * Digital Images", 2002), and also the highlights: the average alone turns an evenly lit white
 * object grey, and burns out the sunny half of a shaded yard. */
#include "engine/render/tone.h"

#include "engine/texture/texture.h"

#include <stdlib.h>

static int compare_floats(const void *a, const void *b)
{
    const float first = *(const float *)a, second = *(const float *)b;
    return (first > second) - (first < second);
}

float exi_auto_exposure(float *luminances, size_t count)
{
    /* Where the average and the highlight would each like to land. */
    const double middle_grey = 0.18, near_white = 0.65;
    /* The highlight is the luminance that this share of the lit surfaces stay under. */
    const double highlight_share = 0.9;
    /* Anything this much darker shows as black, however dark it is. */
    const double deepest_shadow = 0.01;

    size_t lit = 0;
    for (size_t i = 0; i < count; i++)
        if (isnormal(luminances[i]) && luminances[i] > 0)
            luminances[lit++] = luminances[i];
    if (lit == 0)
        return 0;
    qsort(luminances, lit, sizeof *luminances, compare_floats);
    const double highlight = luminances[(size_t)(highlight_share * (double)lit)];
    double log_sum = 0;
    for (size_t i = 0; i < lit; i++)
        log_sum += log(fmax(luminances[i], deepest_shadow * highlight));
    const double average = exp(log_sum / (double)lit);
    return (float)sqrt(middle_grey / average * near_white / highlight);
}

void exi_tone_init(exi_tone *tone, float exposure)
{
    tone->exposure = exposure;
    for (int step = 0; step <= EXI_TONE_STEPS; step++)
        tone->srgb[step] = (uint8_t)lrintf(255 * exi_linear_to_srgb((float)step / EXI_TONE_STEPS));
}
