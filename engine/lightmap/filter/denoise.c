/* The radius follows the distance to the surfaces round a texel, which cannot foresee the edge of a
 * beam from a far opening. So the light is filtered twice, widely and narrowly. What the narrow
 * filter took off measures the noise, and so how far the two may differ by chance. The result leans
 * toward the narrow one only by as much as they differ beyond that (James and Stein, "Estimation
 * with Quadratic Loss", 1961). */
#include "engine/lightmap/filter/denoise.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/lightmap/filter/filter.h"

enum {
    TEXELS_A_TASK = 16384
};

/* In texels: of the narrow filter, and of the area over which the two are compared. */
static const float NARROW = 2.2f, COMPARED = 3.5f;

/* White noise leaves the narrow filter's result under a tenth of the variance that it takes off. A
 * difference counts from this share, so that chance seldom reaches it. */
static const float BY_CHANCE = 0.22f;

typedef struct denoising {
    exi_vec3 *wide, *narrow;
    exi_vec3 *evidence; /* at first the raw light; then the squares of what differs and of noise,
                         * as shares, and of the noise itself */
    exi_vec3
        *far_noise; /* the same over the wide filter, to which a speck beyond the narrow adds */
    float *radius;
} denoising;

static bool compare(void *context, exi_range range)
{
    const denoising *d = context;
    for (size_t i = range.begin; i < range.end; i++) {
        /* As shares of the light, so that the dark side of an edge has its say. */
        const float narrow = exi_sum(d->narrow[i]), wide = exi_sum(d->wide[i]);
        const float scale = narrow + wide > 1e-30f ? 1 / (narrow + wide) : 0;
        const float taken = exi_sum(d->evidence[i]) - narrow;
        const float apart = (narrow - wide) * scale, noise = taken * scale;
        d->evidence[i] = exi_v3(apart * apart, noise * noise, taken * taken);
        d->far_noise[i] = d->evidence[i];
        d->radius[i] = COMPARED;
    }
    return true;
}

static bool blend(void *context, exi_range range)
{
    const denoising *d = context;
    for (size_t i = range.begin; i < range.end; i++) {
        const float apart = d->evidence[i].x,
                    by_chance = BY_CHANCE * exi_max(d->evidence[i].y, d->far_noise[i].y);
        if (apart > by_chance)
            d->wide[i] = exi_lerp(d->wide[i], d->narrow[i], 1 - by_chance / apart);
    }
    return true;
}

exi_status exi_denoise(uint32_t resolution, const uint8_t *adjacency, exi_radii radius,
                       exi_job *job, exi_vec3 *images, size_t count, float *variance)
{
    const size_t texels = (size_t)resolution * resolution;
    denoising d = {images, exi_alloc(texels, sizeof *images),
                   exi_duplicate(images, texels, sizeof *images), exi_alloc(texels, sizeof *images),
                   exi_alloc(texels, 2 * sizeof *d.radius)};
    exi_status status =
        d.narrow && d.evidence && d.far_noise && d.radius ? EXI_OK : exi_fail_memory(job->error);
    for (size_t image = 0; status == EXI_OK && image < count; image++, d.wide += texels) {
        for (size_t i = 0; i < texels; i++) {
            d.narrow[i] = d.wide[i];
            d.radius[i] = exi_min(radius.across[i], NARROW);
            d.radius[texels + i] = exi_min(radius.down[i], NARROW);
        }
        status = exi_filter(resolution, adjacency, (exi_radii){d.radius, d.radius + texels}, job,
                            d.narrow);
        if (status == EXI_OK)
            status = exi_filter_twice(resolution, adjacency, radius, job, d.wide);
        if (status == EXI_OK && image == 0)
            status = exi_parallel_quiet(job, texels, TEXELS_A_TASK, compare, &d);
        if (status == EXI_OK && image == 0)
            status = exi_blur(resolution, adjacency, exi_round(d.radius), job, d.evidence);
        if (status == EXI_OK && image == 0)
            status = exi_blur(resolution, adjacency, radius, job, d.far_noise);
        if (status == EXI_OK)
            status = exi_parallel_quiet(job, texels, TEXELS_A_TASK, blend, &d);
    }
    for (size_t i = 0; status == EXI_OK && i < texels; i++)
        variance[i] = d.evidence[i].z;
    free(d.narrow);
    free(d.evidence);
    free(d.far_noise);
    free(d.radius);
    return status;
}
