#include "engine/validate/rig.h"

#include "base/memory.h"
#include "base/random.h"
#include "engine/render/render.h"
#include "engine/render/tone.h"
#include "engine/validate/compare.h"

#include <string.h>

/* Each quality casts about four times the rays of the one before, and is allowed half as much. */
static const exi_standard STANDARDS[] = {
    [EXI_QUALITY_DRAFT] = {96, 128, 32, 256, 0.02, 0.06, 0.01},
    [EXI_QUALITY_STANDARD] = {192, 256, 128, 4096, 0.01, 0.03, 0.005},
    [EXI_QUALITY_HIGH] = {384, 512, 512, 16384, 0.005, 0.015, 0.0025}};

exi_status exi_rig_open(exi_rig *rig, exi_engine_calls subject, const exi_validate_options *options,
                        exi_error *error)
{
    exi_validate_options ours;
    exi_validate_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    *rig = (exi_rig){.subject = subject};
    exi_job_init(&rig->job, ours.threads, ours.seed, &ours.monitor, error);
    if (!exi_quality_name(ours.quality))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "there is no quality %d", (int)ours.quality);
    if (ours.side && (ours.side < EXI_MIN_VALIDATION_SIDE || ours.side > EXI_MAX_VALIDATION_SIDE))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the images' side must lie between %d and %d",
                        EXI_MIN_VALIDATION_SIDE, EXI_MAX_VALIDATION_SIDE);
    rig->standard = STANDARDS[ours.quality];
    rig->result = exi_alloc(1, sizeof *rig->result);
    if (!rig->result)
        return exi_fail_memory(error);
    *rig->result = (exi_validation){.quality = ours.quality,
                                    .side = ours.side ? ours.side : rig->standard.side,
                                    .reference_samples = 2 * rig->standard.box_samples,
                                    .seed = ours.seed};
    return EXI_OK;
}

void exi_rig_close(exi_rig *rig)
{
    exi_validation_free(rig->result);
    rig->result = NULL;
}

exi_status exi_rig_begin(exi_rig *rig, const char *stage, uint32_t runs, bool half)
{
    rig->resolution = rig->standard.resolution / (half ? 2 : 1);
    rig->run = 0;
    rig->light_traced = false;
    rig->runs = runs;
    return exi_job_begin(&rig->job, stage);
}

exi_status exi_rig_record(exi_rig *rig, exi_check check)
{
    exi_validation *v = rig->result;
    if (!exi_reserve(&v->checks, &v->check_room, v->check_count + 1, sizeof *v->checks))
        return exi_fail_memory(rig->job.error);
    check.size = sizeof check;
    if (check.tolerance == EXI_UNJUDGED) {
        check.tolerance = check.allowance = 0;
        check.verdict = EXI_VERDICT_SHOWN;
    } else {
        const double limit = check.tolerance + check.allowance;
        check.verdict =
            isfinite(limit) && fabs(check.error) <= limit ? EXI_VERDICT_PASSED : EXI_VERDICT_FAILED;
    }
    v->checks[v->check_count++] = check;
    return EXI_OK;
}

/* A run has stages of its own, of which the last and longest stands for it. */
static bool pass_on_progress(void *user, const char *stage, double done)
{
    return exi_job_progress(user, strcmp(stage, "pixels") == 0 ? done : 0) == EXI_OK;
}

static void pass_on_warning(void *user, const char *message)
{
    exi_job_warn(user, "%s", message);
}

static exi_monitor start_run(exi_rig *rig)
{
    exi_job_span(&rig->job, (double)rig->run / rig->runs, (rig->run + 1.0) / rig->runs);
    rig->run++;
    return (exi_monitor){pass_on_progress, pass_on_warning, &rig->job};
}

static exi_bake_options bake_options(const exi_rig *rig)
{
    exi_bake_options options;
    exi_bake_options_init(&options, sizeof options);
    options.quality = rig->result->quality;
    options.resolution = rig->resolution;
    options.threads = rig->job.threads;
    options.seed = rig->job.seed;
    return options;
}

exi_status exi_rig_bake(exi_rig *rig, const exi_scene *scene, exi_bake **bake)
{
    exi_bake_options options = bake_options(rig);
    options.monitor = start_run(rig);
    return rig->subject.bake(scene, &options, bake, rig->job.error);
}

exi_vec3 exi_read_lightmap(const exi_bake *bake, uint32_t triangle, exi_vec2 at)
{
    exi_bake_info info;
    exi_bake_get_info(bake, &info, sizeof info);
    float uvs[6];
    const float *texels = exi_bake_page(bake, exi_bake_triangle_uvs(bake, triangle, uvs));
    const exi_image page = {info.resolution, info.resolution, EXI_IMAGE_RGB32F, (void *)texels,
                            NULL};
    const exi_vec2 corners[] = {{uvs[0], uvs[1]}, {uvs[2], uvs[3]}, {uvs[4], uvs[5]}};
    return exi_image_bilinear(&page, exi_barycentric_2d(corners, at), EXI_WRAP_CLAMP,
                              EXI_WRAP_CLAMP);
}

bool exi_take_create(exi_take *take, uint32_t side)
{
    for (int c = 0; c <= EXI_COMPONENT_SPECULAR; c++)
        if (!exi_image_create(&take->parts[c], side, side, EXI_IMAGE_RGB32F))
            return false;
    return true;
}

void exi_take_free(exi_take *take)
{
    for (int c = 0; c <= EXI_COMPONENT_SPECULAR; c++)
        exi_image_free(&take->parts[c]);
    *take = (exi_take){0};
}

static exi_status shoot(exi_rig *rig, const exi_scene *scene, exi_render_mode mode, uint32_t side,
                        uint32_t samples, uint64_t seed, exi_take *take)
{
    if (!exi_take_create(take, side))
        return exi_fail_memory(rig->job.error);
    const exi_bake_options first_pass = bake_options(rig);
    exi_render_options options;
    exi_render_options_init(&options, sizeof options);
    options.mode = mode;
    options.quality = first_pass.quality;
    options.width = options.height = side;
    options.samples = samples;
    options.threads = first_pass.threads;
    options.seed = seed;
    options.monitor = start_run(rig);
    options.components = true;
    options.bake = &first_pass;
    exi_render *render;
    const exi_status status = (mode == EXI_MODE_PATH && rig->light_traced
                                   ? exi_render_reference
                                   : rig->subject.render)(scene, &options, &render, rig->job.error);
    if (status != EXI_OK)
        return status;
    for (exi_component c = 0; c <= EXI_COMPONENT_SPECULAR; c++)
        memcpy(take->parts[c].pixels, exi_render_pixels(render, c),
               exi_image_bytes(&take->parts[c]));
    exi_compare_add(&take->parts[EXI_COMPONENT_ALL], take->parts[EXI_COMPONENT_EMITTED].pixels, -1);
    exi_render_info info;
    exi_render_get_info(render, &info, sizeof info);
    take->exposure = info.exposure;
    exi_render_free(render);
    return EXI_OK;
}

exi_status exi_rig_render(exi_rig *rig, const exi_scene *scene, exi_render_mode mode, uint32_t side,
                          exi_take *take)
{
    return shoot(rig, scene, mode, side, 0, rig->job.seed, take);
}

exi_status exi_rig_trace(exi_rig *rig, const exi_scene *scene, uint32_t side, uint32_t samples,
                         exi_take *mean, exi_take *noise)
{
    const uint64_t seed = rig->job.seed;
    exi_status status = shoot(rig, scene, EXI_MODE_PATH, side, samples, exi_subseed(seed, 0), mean);
    if (status == EXI_OK)
        status = shoot(rig, scene, EXI_MODE_PATH, side, samples, exi_subseed(seed, 1), noise);
    for (int c = 0; status == EXI_OK && c <= EXI_COMPONENT_SPECULAR; c++)
        exi_compare_halves(&mean->parts[c], &noise->parts[c]);
    return status;
}

static void develop(exi_plate *plate, float exposure)
{
    exi_tone tone;
    exi_tone_init(&tone, exposure);
    const exi_vec3 *radiance = plate->radiance.pixels;
    for (size_t i = 0; i < (size_t)plate->radiance.width * plate->radiance.height; i++)
        exi_tone_encode(&tone, exi_tone_map(&tone, radiance[i]),
                        (uint8_t *)plate->picture.pixels + 4 * i);
}

exi_status exi_rig_show(exi_rig *rig, exi_exhibit *study, const char *name, const exi_take *take,
                        const exi_take *reference)
{
    const exi_image *reflected = &take->parts[EXI_COMPONENT_ALL];
    const uint32_t side = reflected->width;
    exi_plate *plate = &study->plates[study->plate_count++];
    plate->name = name;
    if (!exi_image_create(&plate->radiance, side, side, EXI_IMAGE_RGB32F) ||
        !exi_image_create(&plate->picture, side, side, EXI_IMAGE_RGBA8))
        return exi_fail_memory(rig->job.error);
    exi_compare_add(&plate->radiance, reflected->pixels, 1);
    exi_compare_add(&plate->radiance, take->parts[EXI_COMPONENT_EMITTED].pixels, 1);
    if (!reference)
        study->exposure = take->exposure;
    develop(plate, study->exposure);
    if (!reference)
        return EXI_OK;
    const exi_image *expected = &reference->parts[EXI_COMPONENT_ALL];
    plate->pixel_error = exi_compare_error(reflected, expected, 1);
    return exi_compare_false_color(reflected, expected, &plate->difference)
               ? EXI_OK
               : exi_fail_memory(rig->job.error);
}
