#include "engine/radiosity/first_pass.h"

#include "base/memory.h"
#include "engine/radiosity/adapt.h"
#include "engine/radiosity/solve.h"

static const exi_diffuse_settings LEVELS[] = {
    [EXI_QUALITY_DRAFT] = {500, {2e6, 144, 32, 512, 64, EXI_FACTORS_RAYS}, -1, false},
    [EXI_QUALITY_STANDARD] = {2000, {8e6, 576, 64, 2048, 128, EXI_FACTORS_RAYS}, -1, false},
    [EXI_QUALITY_HIGH] = {4000, {64e6, 2304, 256, 8192, 192, EXI_FACTORS_RAYS}, -1, false},
};

exi_diffuse_settings exi_diffuse_settings_for(exi_quality quality)
{
    return LEVELS[quality];
}

static exi_status find_diffuse(const exi_tracer *tracer, const exi_pass_settings *settings,
                               exi_job *job, exi_equations *q)
{
    const uint32_t target = settings->diffuse.patches;
    exi_status status = exi_job_begin(job, "patches");
    if (status == EXI_OK && target == EXI_PATCHES_FACES)
        status = exi_system_mesh_of_faces(tracer, job, &q->mesh);
    else if (status == EXI_OK && settings->meshing == EXI_MESH_ADAPTIVE)
        status =
            exi_system_mesh_adaptive(tracer, target, settings->diffuse.reflectance, job, &q->mesh);
    else if (status == EXI_OK)
        status = exi_system_mesh_uniform(tracer, target, target, job, &q->mesh);
    return status == EXI_OK ? exi_equations_on_mesh(tracer, &settings->diffuse, true, job, q)
                            : status;
}

/* Sets `outside` and `straight`. */
static bool note_lights(const exi_scene *scene, const exi_radiosity *r, exi_equations *q)
{
    q->outside = exi_alloc(q->terms.rows, EXI_CHANNELS * sizeof(double));
    q->straight = exi_alloc(q->terms.rows, EXI_CHANNELS * sizeof(double));
    for (uint32_t i = 0; q->outside && q->straight && i < q->terms.rows; i++) {
        exi_vec3 radiance = r->light[i].secondary;
        for (uint32_t k = 0; k < EXI_LANES && q->pieces.area[i] > 0; k++) {
            const exi_surface_point point =
                exi_pieces_spot(&q->pieces, i, k, EXI_LANES, exi_subseed(0, i)).place;
            radiance = exi_add_scaled(radiance, exi_scene_emission(scene, point.side, point.at),
                                      1.0f / EXI_LANES);
        }
        for (int c = 0; c < EXI_CHANNELS; c++) {
            q->outside[EXI_CHANNELS * (size_t)i + (size_t)c] = EXI_PI * exi_axis(radiance, c);
            q->straight[EXI_CHANNELS * (size_t)i + (size_t)c] = exi_axis(r->light[i].direct, c);
        }
    }
    return q->outside && q->straight;
}

/* Takes the system's patches, and copies the rest. */
static exi_status write_down(const exi_scene *scene, const exi_radiosity *r, exi_vec3 sky,
                             const exi_radiosity_settings *settings, exi_job *job,
                             exi_patch_system *system, exi_equations *q)
{
    const uint32_t count = system->patches.count;
    q->reciprocal = exi_solver_needs_weights(settings->solver);
    exi_status status =
        exi_radiosity_set_up(scene, r, sky, q->reciprocal ? &q->factors : NULL, job, &q->terms);
    if (status != EXI_OK)
        return status;
    const bool faces = settings->patches == EXI_PATCHES_FACES;
    q->mesh = (exi_system_mesh){system->patches, faces ? count / 2 : count, count, false};
    system->patches = (exi_patches){0};
    status = exi_pieces_cut(scene, &q->mesh.patches, job, &q->pieces);
    if (status == EXI_OK && !((q->reciprocal || exi_factors_copy(r->factors, &q->factors)) &&
                              note_lights(scene, r, q) &&
                              exi_factors_measure(r->factors, q->terms.areas, &q->record.sampled) &&
                              exi_factors_measure(&q->factors, q->terms.areas, &q->record.used)))
        status = exi_fail_memory(job->error);
    return status;
}

static exi_status find_surveyed(const exi_tracer *tracer, const exi_pass_settings *settings,
                                exi_job *job, exi_equations *q)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_radiosity_settings unsolved = settings->surveyed;
    unsolved.solver = NULL;
    exi_lights lights;
    exi_patch_system coarse = {0}, system = {0};
    exi_radiosity survey = {0}, lit = {0};
    exi_radiosity_plan plan = {0};
    exi_status status = exi_lights_build(scene, job, &lights);
    if (status == EXI_OK && lights.count + lights.sun_count == 0 && exi_sum(scene->sky) == 0)
        status = exi_fail_at(job->error, EXI_ERROR_NO_LIGHT, scene->name, 0,
                             "the scene has no light: no emissive surface, lamp or sky");
    if (status == EXI_OK)
        status = exi_job_begin(job, "survey");
    if (status == EXI_OK)
        status = exi_survey_system(tracer, settings->survey_patches, job, &coarse);
    if (status == EXI_OK)
        status = exi_radiosity_survey(tracer, &lights, &coarse, job, &survey);
    if (status == EXI_OK)
        status = exi_radiosity_make_plan(tracer, &lights, &survey, &unsolved, job, &plan);
    if (status == EXI_OK)
        status = exi_refined_system(tracer, &survey, &plan, &unsolved, job, &system);
    if (status == EXI_OK)
        status = exi_radiosity_illuminate(tracer, &lights, &plan, &system, &unsolved, job, &lit);
    if (status == EXI_OK)
        status = write_down(scene, &lit, lights.sky, &settings->surveyed, job, &system, q);
    exi_radiosity_free(&lit);
    exi_patch_system_free(&system);
    exi_radiosity_plan_free(&plan);
    exi_radiosity_free(&survey);
    exi_patch_system_free(&coarse);
    exi_lights_free(&lights);
    return status;
}

exi_status exi_first_pass(const exi_tracer *tracer, const exi_pass_settings *settings, exi_job *job,
                          exi_equations *equations)
{
    *equations = (exi_equations){0};
    return settings->meshing == EXI_MESH_SURVEYED ? find_surveyed(tracer, settings, job, equations)
                                                  : find_diffuse(tracer, settings, job, equations);
}
