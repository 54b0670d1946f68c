/* The bake from end to end. */
#include "engine/bake.h"

#include "base/memory.h"
#include "engine/lightmap/faults.h"
#include "engine/lightmap/filter.h"
#include "engine/lightmap/mend.h"
#include "engine/quality.h"

#include <string.h>

enum {
    USUAL_RESOLUTION = 1024,
    MOST_PADDING = 64
};

/* Keys that set the random numbers of each pass apart. */
enum {
    KEY_GATHER = 100,
    KEY_GLOW,
    KEY_DIRECT
};

/* What the stages share while a bake runs. */
typedef struct baking {
    exi_bake *bake;
    exi_job job;
    exi_lights lights;
    exi_effort effort;
    exi_mending mending;
} baking;

void exi_bake_options_init(exi_bake_options *options, size_t size)
{
    const exi_bake_options defaults = {.quality = EXI_QUALITY_STANDARD};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

const char *exi_bake_solver_name(uint32_t index)
{
    const exi_solver *solver = exi_solver_at(index);
    return solver ? exi_solver_name(solver) : NULL;
}

static exi_status check_options(const exi_scene *scene, const exi_bake_options *options,
                                exi_error *error)
{
    const exi_status bad = EXI_ERROR_ARGUMENT;
    if (!scene->committed)
        return exi_fail_at(error, bad, scene->name, 0, "the scene has not been committed");
    if (!exi_quality_name(options->quality))
        return exi_fail(error, bad, "there is no quality %d", (int)options->quality);
    if (options->resolution &&
        (options->resolution < EXI_MIN_RESOLUTION || options->resolution > EXI_MAX_RESOLUTION))
        return exi_fail(error, bad, "the resolution must lie between %d and %d", EXI_MIN_RESOLUTION,
                        EXI_MAX_RESOLUTION);
    if (!(options->texel_size >= 0 && isfinite(options->texel_size)))
        return exi_fail(error, bad, "the texel size must be a positive length");
    if (options->padding > MOST_PADDING)
        return exi_fail(error, bad, "the padding must be at most %d texels", MOST_PADDING);
    if (options->patches != EXI_PATCHES_FACES && options->patches > EXI_MAX_PATCHES)
        return exi_fail(error, bad, "the budget must be at most %d patches", EXI_MAX_PATCHES);
    if (options->solver && !exi_solver_find(options->solver))
        return exi_fail(error, bad, "there is no solver \"%s\"", options->solver);
    return EXI_OK;
}

static exi_effort choose_effort(const exi_scene *scene, const exi_bake_options *options)
{
    const double side = options->resolution ? options->resolution : USUAL_RESOLUTION;
    const double size = options->texel_size;
    exi_effort effort =
        exi_effort_for(options->quality, size > 0 ? scene->area / (size * size) : side * side);
    if (options->patches)
        effort.radiosity.patches = options->patches;
    if (options->solver)
        effort.radiosity.solver = exi_solver_find(options->solver);
    return effort;
}

static exi_status prepare(baking *b)
{
    const exi_scene *scene = b->bake->scene;
    exi_status status = exi_lights_build(scene, &b->job, &b->lights);
    if (status != EXI_OK)
        return status;
    if (b->lights.count == 0 && b->lights.sun_count == 0 && exi_sum(scene->sky) == 0)
        return exi_fail_at(b->job.error, EXI_ERROR_NO_LIGHT, scene->name, 0,
                           "the scene has no light: no emissive surface, lamp or sky");
    status = exi_job_begin(&b->job, "ray tree");
    return status == EXI_OK ? exi_tracer_create(scene, &b->job, &b->bake->tracer) : status;
}

static exi_status solve_radiosity(baking *b)
{
    exi_radiosity *radiosity = &b->bake->radiosity;
    exi_status status =
        exi_radiosity_run(b->bake->tracer, &b->lights, &b->effort.radiosity, &b->job, radiosity);
    if (status != EXI_OK)
        return status;
    exi_bake_info *info = &b->bake->info;
    info->patches = radiosity->patches.count;
    info->form_factors = radiosity->factors.f.start[radiosity->factors.f.rows];
    info->solver = exi_solver_name(b->effort.radiosity.solver);
    info->iterations = radiosity->outcome.iterations;
    info->residual = radiosity->outcome.residual;

    return EXI_OK;
}

static exi_status build_atlas(baking *b)
{
    exi_bake *bake = b->bake;
    exi_status status = exi_job_begin(&b->job, "atlas");
    if (status != EXI_OK)
        return status;
    float *density = exi_texel_density(bake->scene, &bake->radiosity);
    if (!density)
        return exi_fail_memory(b->job.error);
    exi_factors_free(&bake->radiosity.factors);
    /* Someone who names a texel size gets it everywhere. */
    const exi_atlas_settings settings = {.resolution = bake->options.resolution,
                                         .texel_size = bake->options.texel_size,
                                         .padding = bake->options.padding,
                                         .keep_uv = bake->options.keep_uv,
                                         .density = bake->options.texel_size > 0 ? NULL : density};
    status = exi_atlas_build(bake->scene, &settings, &b->job, &bake->atlas);
    free(density);
    if (status != EXI_OK)
        return status;
    bake->info.pages = bake->atlas.page_count;
    bake->info.resolution = bake->atlas.resolution;
    bake->info.overlapping_texels = bake->atlas.overlapping_texels;
    bake->info.charts = bake->atlas.chart_count;
    bake->info.coverage = bake->atlas.coverage;
    bake->info.texel_size = bake->atlas.texel_size;
    if (!exi_bake_add_layer(bake, EXI_LAYER_IRRADIANCE, NULL) ||
        !exi_bake_add_layer(bake, EXI_LAYER_AMBIENT, NULL))
        return exi_fail_memory(b->job.error);
    return EXI_OK;
}

static exi_status light_page(baking *b, uint32_t page)
{
    exi_bake *bake = b->bake;
    exi_job *job = &b->job;
    exi_vec3 *pixels = bake->pages[page].pixels;
    const uint64_t key = exi_key(job->seed, page);

    exi_texels texels = {0};
    exi_status status = exi_job_begin(job, "texels");
    if (status == EXI_OK)
        status = exi_texels_place(bake->tracer, &bake->atlas, page, job, &texels);
    if (status == EXI_OK)
        status = exi_texels_link(bake->tracer, &bake->atlas, job, &texels);
    if (status == EXI_OK)
        status = exi_job_begin(job, "indirect light");
    if (status == EXI_OK)
        status = exi_gather(bake->tracer, &bake->radiosity, &texels, &b->effort.gather,
                            exi_key(key, KEY_GATHER), job, pixels);
    if (status == EXI_OK && bake->radiosity.glows.count > 0)
        status = exi_add_direct(bake->tracer, &bake->radiosity.glows, &texels, &b->effort.direct,
                                exi_key(key, KEY_GLOW), job, pixels);
    exi_image *ambient = &exi_bake_find_layer(bake, EXI_LAYER_AMBIENT, 0)[page];
    memcpy(ambient->pixels, pixels, exi_image_bytes(ambient));
    if (status == EXI_OK)
        status = exi_job_begin(job, "direct light");
    if (status == EXI_OK)
        status = exi_add_direct(bake->tracer, &b->lights, &texels, &b->effort.direct,
                                exi_key(key, KEY_DIRECT), job, pixels);
    if (status == EXI_OK)
        status = exi_mend_plan_walls(bake->tracer, &bake->atlas, &texels, page, pixels, job,
                                     &b->mending);
    if (status == EXI_OK)
        status = exi_dilate(&texels, job, pixels);
    bake->info.texels += texels.used;
    exi_texels_free(&texels);
    return status;
}

static exi_status run(baking *b)
{
    exi_bake *bake = b->bake;
    const double start = exi_clock();
    exi_status status = prepare(b);
    if (status == EXI_OK)
        status = solve_radiosity(b);
    if (status == EXI_OK)
        status = exi_warn_of_faults(bake->scene, &bake->radiosity, &b->job);
    if (status == EXI_OK)
        status = build_atlas(b);
    for (uint32_t page = 0; status == EXI_OK && page < bake->atlas.page_count; page++)
        status = light_page(b, page);
    if (status == EXI_OK)
        status = exi_mend_bake(&b->mending, &b->job, bake);
    if (status == EXI_OK)
        status = exi_job_end(&b->job);

    memcpy(bake->stages, b->job.stages, sizeof bake->stages);
    bake->stage_count = b->job.stage_count;
    for (uint32_t i = 0; i < bake->stage_count; i++)
        bake->info.rays += bake->stages[i].rays;
    bake->info.threads = b->job.threads;
    bake->info.seconds = exi_clock() - start;
    return status;
}

exi_status exi_bake_scene(const exi_scene *scene, const exi_bake_options *options, exi_bake **bake,
                          exi_error *error)
{
    *bake = NULL;
    exi_bake_options ours;
    exi_bake_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    exi_status status = check_options(scene, &ours, error);
    if (status != EXI_OK)
        return status;
    if (ours.solver)
        ours.solver = exi_solver_name(exi_solver_find(ours.solver));

    baking b = {.bake = exi_alloc_zero(1, sizeof *b.bake), .effort = choose_effort(scene, &ours)};
    if (!b.bake)
        return exi_fail_memory(error);
    b.bake->scene = scene;
    b.bake->options = ours;
    exi_job_init(&b.job, ours.threads, ours.seed, &ours.monitor, error);
    status = run(&b);
    exi_lights_free(&b.lights);
    exi_mending_free(&b.mending);
    if (status == EXI_OK)
        *bake = b.bake;
    else
        exi_bake_free(b.bake);
    return status;
}
