/* Rough gloss takes a few samples of its lobe, each from a level of the probe that is about as
 * blurred as they are far apart (Krivanek and Colbert, "Real-time Shading with Filtered Importance
 * Sampling", 2008). Every pixel takes the same ones, so there is no noise. */
#include "engine/render/mirrors.h"

#include "base/memory.h"

enum {
    LOBE_SAMPLES = 8
};

static const uint32_t SIDES[] = {
    [EXI_QUALITY_DRAFT] = 32, [EXI_QUALITY_STANDARD] = 128, [EXI_QUALITY_HIGH] = 256};

/* Faces have an even side, so no square of four pixels spans two. */
static bool halve(const exi_image *from, exi_image *to)
{
    if (!exi_image_create(to, from->width / 2, from->height / 2, EXI_IMAGE_RGB32F))
        return false;
    exi_vec3 *sums = to->pixels;
    for (uint32_t y = 0; y < from->height; y++)
        for (uint32_t x = 0; x < from->width; x++) {
            exi_vec3 *sum = &sums[y / 2 * to->width + x / 2];
            *sum = exi_add_scaled(*sum, exi_image_pixel(from, x, y), 0.25f);
        }
    return true;
}

static exi_status draw_probe(const exi_capture *capture, exi_job *job, exi_mirror_cubes *cubes)
{
    const exi_status status = exi_capture_cube(capture, job, &cubes->sharp, cubes->unlit);
    for (cubes->levels = 1; status == EXI_OK && capture->side >> cubes->levels > 1; cubes->levels++)
        if (!halve(&cubes->unlit[cubes->levels - 1], &cubes->unlit[cubes->levels]))
            return exi_fail_memory(job->error);
    return status;
}

exi_status exi_mirrors_build(const exi_frame_setup *frame, exi_diffuse_source *diffuse,
                             const void *context, exi_job *job, exi_mirrors *mirrors)
{
    const exi_scene *scene = frame->scene;
    *mirrors = (exi_mirrors){0};
    exi_probe_sites sites;
    const exi_probe_points none = {0};
    if (!exi_place_probes(frame->tracer, frame->bake ? &frame->bake->reflection_points : &none,
                          &sites))
        return exi_fail_memory(job->error);
    mirrors->probes = exi_alloc_zero(sites.count, sizeof *mirrors->probes);
    mirrors->probe_of_object = exi_alloc_zero(scene->object_count, sizeof(uint32_t));
    exi_status status =
        mirrors->probes && mirrors->probe_of_object ? EXI_OK : exi_fail_memory(job->error);
    for (uint32_t i = 0; status == EXI_OK && sites.count > 1 && i < scene->object_count; i++)
        mirrors->probe_of_object[i] = exi_nearest_probe(scene, i, &sites);
    const double from = job->span_from, share = (job->span_to - from) / fmax(sites.count, 1);
    for (uint32_t i = 0; status == EXI_OK && i < sites.count; i++) {
        const exi_capture capture = {
            frame->tracer, sites.items[i], SIDES[frame->options.quality], 1, 1, diffuse, context};
        exi_job_span(job, from + share * i, from + share * (i + 1));
        status = draw_probe(&capture, job, &mirrors->probes[mirrors->count++]);
    }
    free(sites.items);
    return status;
}

void exi_mirrors_free(exi_mirrors *mirrors)
{
    for (uint32_t i = 0; i < mirrors->count; i++) {
        exi_image_free(&mirrors->probes[i].sharp);
        for (int level = 0; level < EXI_MIRROR_LEVELS; level++)
            exi_image_free(&mirrors->probes[i].unlit[level]);
    }
    free(mirrors->probes);
    free(mirrors->probe_of_object);
}

exi_vec3 exi_mirrors_reflect(const exi_mirrors *mirrors, uint32_t object, const exi_bsdf *bsdf,
                             exi_vec3 ray, bool sharp)
{
    const exi_mirror_cubes *cubes = &mirrors->probes[mirrors->probe_of_object[object]];
    exi_bsdf lobe = *bsdf;
    lobe.alpha = sharp ? 0 : bsdf->alpha;
    /* The samples lie about alpha radians apart, and a face of n pixels has 2 / n to each. */
    const float level = exi_clamp(log2f(exi_max(lobe.alpha * (float)cubes->sharp.width / 2, 1)), 0,
                                  (float)(cubes->levels - 1));
    const exi_image *cube = sharp ? &cubes->sharp : &cubes->unlit[lrintf(level)];
    const uint32_t samples = sharp ? 1 : LOBE_SAMPLES;
    exi_vec3 sum = {0};
    for (uint32_t i = 0; i < samples; i++) {
        const exi_scatter next =
            exi_bsdf_branch(&lobe, ray, false, exi_draw_3d(&(exi_sequence){0, i}));
        if (exi_sum(next.weight) > 0)
            sum = exi_add(sum, exi_mul(next.weight, exi_cube_read(cube, next.direction)));
    }
    return exi_scale(sum, 1 / (float)samples);
}
