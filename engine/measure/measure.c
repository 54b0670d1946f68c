/* A measurement from end to end. The radiosity pass's plan tells the paths where the portals are,
 * and gives them none of its light. */
#include "base/memory.h"
#include "base/parallel.h"
#include "engine/bake/quality.h"
#include "engine/measure/receivers.h"
#include "engine/render/baked.h"

enum {
    USUAL_COUNT = 300,
    /* Paths are stratified within a batch, and the batches' spread gives the standard error. */
    BATCH = 256,
    FEWEST_TRIALS = 6,
    FEWEST_BATCHES = 10,
    PLANNED_TEXELS = 1024 * 1024
};

static const float TOLERANCES[] = {
    [EXI_QUALITY_DRAFT] = 0.03f, [EXI_QUALITY_STANDARD] = 0.01f, [EXI_QUALITY_HIGH] = 0.003f};

/* A sensor gives up after as many paths as would do if each erred by this many times the mean. */
static const double WORST_DEVIATION = 6;

/* The trials take this share of those. They tend to find too little noise, hence the margin. */
static const double TRIAL_SHARE = 0.01, MARGIN = 1.5;

/* The mean absolute value of a normal error, over its standard deviation. */
static const double MEAN_DEVIATION = 0.7979;

struct exi_measurement {
    exi_reading *readings;
    exi_measurement_info info;
};

typedef struct measuring {
    const exi_bake *bake; /* or NULL */
    exi_measure_options options;
    exi_job job;
    exi_tracer *tracer;
    exi_frame_setup frame;
    exi_radiosity_plan plan;
    exi_receiver *receivers;
    bool *on_surface;
    exi_measurement *result;
} measuring;

void exi_measure_options_init(exi_measure_options *options, size_t size)
{
    const exi_measure_options defaults = {.quality = EXI_QUALITY_STANDARD};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

static double length_of(const double v[3])
{
    return hypot(hypot(v[0], v[1]), v[2]);
}

static exi_status check(const exi_scene *scene, const exi_bake *bake, const exi_measure_options *o,
                        exi_error *error)
{
    const exi_status bad = EXI_ERROR_ARGUMENT;
    if (!scene->committed)
        return exi_fail_at(error, bad, scene->name, 0, "the scene has not been committed");
    if (!exi_quality_name(o->quality) ||
        !(o->tolerance == 0 || (o->tolerance >= 1e-4f && o->tolerance < 1)))
        return exi_fail(error, bad,
                        "the quality is unknown, or the tolerance is not between 0.0001 and 1");
    if (o->count > EXI_MAX_SENSORS)
        return exi_fail(error, EXI_ERROR_LIMIT, "there can be at most %d sensors", EXI_MAX_SENSORS);
    if (bake && !exi_bake_find_layer(bake, EXI_LAYER_AMBIENT, 0) &&
        bake->options.light != EXI_LIGHT_ALL)
        return exi_fail(error, EXI_ERROR_INPUT,
                        "the bake holds only part of the light, so it cannot be measured");
    for (uint32_t i = 0; o->sensors && i < o->count; i++) {
        const double length = length_of(o->sensors[i].normal);
        if (!(length > 0 && isfinite(length) && length_of(o->sensors[i].position) < 1e12))
            return exi_fail(error, bad,
                            "sensor %u needs a finite position, and a normal that is not 0", i + 1);
    }
    return EXI_OK;
}

static exi_status make_plan(measuring *m, const exi_tracer *tracer)
{
    exi_radiosity_settings settings =
        exi_effort_for(EXI_QUALITY_STANDARD, PLANNED_TEXELS).radiosity;
    settings.keep_hot_spots = true;
    exi_patch_system system = {0};
    exi_radiosity survey = {0};
    exi_status status = exi_job_begin(&m->job, "survey");
    if (status == EXI_OK)
        status = exi_survey_system(tracer, settings.patches / EXI_SURVEY_SHARE, &m->job, &system);
    if (status == EXI_OK)
        status = exi_radiosity_survey(tracer, &m->frame.lights, &system, &m->job, &survey);
    if (status == EXI_OK)
        status = exi_radiosity_make_plan(tracer, &m->frame.lights, &survey, &settings, &m->job,
                                         &m->plan);
    exi_radiosity_free(&survey);
    exi_patch_system_free(&system);
    return status;
}

static exi_status place_receivers(measuring *m)
{
    const exi_scene *scene = m->frame.scene;
    const exi_sensor *given = m->options.sensors;
    uint32_t count = given || m->options.count ? m->options.count : USUAL_COUNT;
    exi_reading *readings = m->result->readings = exi_alloc_zero(count, sizeof *readings);
    m->receivers = exi_alloc(count, sizeof *m->receivers);
    m->on_surface = exi_alloc(count, sizeof *m->on_surface);
    if (!readings || !m->receivers || !m->on_surface ||
        (!given &&
         !exi_choose_receivers(m->frame.tracer, &m->plan.guidance, m->bake, m->receivers, &count)))
        return exi_fail_memory(m->job.error);
    for (uint32_t i = 0; i < count; i++) {
        exi_sensor *sensor = &readings[i].sensor;
        exi_receiver *receiver = &m->receivers[i];
        for (int axis = 0; axis < 3; axis++) {
            sensor->position[axis] = given ? given[i].position[axis]
                                           : scene->origin[axis] + exi_axis(receiver->point, axis);
            sensor->normal[axis] = given ? given[i].normal[axis] / length_of(given[i].normal)
                                         : exi_axis(receiver->normal, axis);
        }
        m->on_surface[i] = !given || exi_place_sensor(m->frame.tracer, sensor, receiver);
    }
    m->result->info.readings = count;
    return EXI_OK;
}

/* What a dark corner's error is judged against, besides its own light. */
static double adaptation_at(const measuring *m, uint32_t sensor)
{
    const exi_hit at = m->receivers[sensor].beneath;
    return m->on_surface[sensor]
               ? EXI_ADAPTATION *
                     m->plan.guidance.guides[exi_patch_at(&m->plan.regions, at.side, at.at)].around
               : 0;
}

static double sum_of(const double v[3])
{
    return v[0] + v[1] + v[2];
}

/* Replaces the reading with one from so many batches, numbered from `first`. */
static void trace_batches(measuring *m, uint32_t sensor, uint32_t first, uint32_t batches)
{
    exi_reading *reading = &m->result->readings[sensor];
    double sums[3] = {0}, squares[3] = {0};
    uint64_t rays = 0;
    for (uint32_t batch = first; batch < first + batches; batch++) {
        const uint64_t seed = exi_subseed(exi_subseed(m->job.seed, sensor), batch);
        exi_vec3 mean = {0, 0, 0};
        for (uint32_t i = 0; i < BATCH; i++) {
            const exi_vec3 sample =
                exi_sample_irradiance(&m->frame, &m->plan.guidance, &m->receivers[sensor],
                                      (exi_sequence){seed, i}, &rays);
            mean = isfinite(exi_sum(sample)) ? exi_add_scaled(mean, sample, 1.0f / BATCH) : mean;
        }
        for (int c = 0; c < 3; c++) {
            sums[c] += exi_axis(mean, c);
            squares[c] += (double)exi_axis(mean, c) * exi_axis(mean, c);
        }
    }
    for (int c = 0; c < 3; c++) {
        const double mean = reading->irradiance[c] = sums[c] / batches;
        reading->standard_error[c] =
            sqrt(fmax(squares[c] / batches - mean * mean, 0) / (batches - 1));
    }
    reading->paths = (uint64_t)batches * BATCH;
    exi_job_count_rays(&m->job, rays);
}

/* Trial paths decide how many to take, and are thrown away. Stopping once the reading looks good
 * would favour runs that had missed the rare bright paths, and so read low. */
static void trace_sensor(measuring *m, uint32_t sensor)
{
    const exi_reading *reading = &m->result->readings[sensor];
    const double tolerance = m->options.tolerance,
                 most = pow(WORST_DEVIATION / tolerance, 2) / BATCH;
    const uint32_t trials = (uint32_t)fmax(TRIAL_SHARE * most, FEWEST_TRIALS);
    trace_batches(m, sensor, 0, trials);
    const double level = sum_of(reading->irradiance);
    const double excess = level > 0 ? sum_of(reading->standard_error) / (tolerance * level) : 1;
    trace_batches(m, sensor, trials,
                  (uint32_t)fmax(fmin(MARGIN * trials * excess * excess, most), FEWEST_BATCHES));
}

static bool take_readings(void *context, exi_range range)
{
    measuring *m = context;
    const exi_scene *scene = m->frame.scene;
    for (uint32_t i = (uint32_t)range.begin; i < range.end; i++) {
        trace_sensor(m, i);
        if (!m->on_surface[i])
            continue;
        exi_reading *reading = &m->result->readings[i];
        const exi_hit at = m->receivers[i].beneath;
        reading->object = scene->objects[scene->triangles[at.side / 2].object].name;
        reading->has_baked = m->bake && exi_baked_has_map(m->bake, at.side);
        for (int c = 0; reading->has_baked && c < 3; c++) {
            reading->baked[c] = exi_axis(exi_baked_irradiance(m->bake, at.side, at.at), c);
            reading->difference += fabs(reading->baked[c] - reading->irradiance[c]) /
                                   (sum_of(reading->irradiance) + adaptation_at(m, i));
        }
    }
    return true;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static exi_status sum_up(measuring *m)
{
    exi_measurement_info *info = &m->result->info;
    double *ratios = exi_alloc(info->readings, sizeof *ratios);
    if (!ratios)
        return exi_fail_memory(m->job.error);
    size_t lit = 0;
    for (uint32_t i = 0; i < info->readings; i++) {
        const exi_reading *r = &m->result->readings[i];
        const double level = sum_of(r->irradiance);
        if (!r->has_baked)
            continue;
        info->compared++;
        info->error += fmin(r->difference, 1);
        info->noise += MEAN_DEVIATION * sum_of(r->standard_error) / (level + adaptation_at(m, i));
        if (level > 0)
            ratios[lit++] = sum_of(r->baked) / level - 1;
    }
    qsort(ratios, lit, sizeof *ratios, ascending);
    info->bias = lit > 0 ? (ratios[(lit - 1) / 2] + ratios[lit / 2]) / 2 : 0;
    info->error /= fmax(info->compared, 1);
    info->noise /= fmax(info->compared, 1);
    free(ratios);
    return EXI_OK;
}

static exi_status run(measuring *m)
{
    exi_status status = m->bake ? EXI_OK : exi_tracer_create(m->frame.scene, &m->job, &m->tracer);
    const exi_tracer *tracer = m->frame.tracer = m->bake ? m->bake->tracer : m->tracer;
    if (status == EXI_OK)
        status = exi_frame_open(&m->frame, &m->job);
    if (status == EXI_OK)
        status = make_plan(m, tracer);
    if (status == EXI_OK)
        status = place_receivers(m);
    if (status == EXI_OK)
        status = exi_job_begin(&m->job, "paths");
    if (status == EXI_OK)
        status = exi_parallel(&m->job, m->result->info.readings, 1, take_readings, m);
    if (status == EXI_OK)
        status = exi_job_end(&m->job);
    return status == EXI_OK ? sum_up(m) : status;
}

static exi_status measure(const exi_scene *scene, const exi_bake *bake,
                          const exi_measure_options *options, exi_measurement **measurement,
                          exi_error *error)
{
    *measurement = NULL;
    const double start = exi_clock();
    measuring m = {bake, .frame = {.scene = scene}};
    exi_measure_options_init(&m.options, sizeof m.options);
    exi_struct_read(&m.options, sizeof m.options, options);
    exi_status status = check(scene, bake, &m.options, error);
    if (status != EXI_OK)
        return status;
    if (m.options.tolerance == 0)
        m.options.tolerance = TOLERANCES[m.options.quality];
    /* Paths need a frame's lights, and none of its picture. */
    exi_render_options_init(&m.frame.options, sizeof m.frame.options);
    exi_camera_init(&m.frame.camera, sizeof m.frame.camera);
    m.frame.options.mode = EXI_MODE_PATH;
    m.frame.options.width = m.frame.options.height = 1;
    exi_job_init(&m.job, m.options.threads, m.options.seed, &m.options.monitor, error);
    m.result = exi_alloc_zero(1, sizeof *m.result);
    status = m.result ? run(&m) : exi_fail_memory(error);
    if (status == EXI_OK) {
        for (uint32_t i = 0; i < m.job.stage_count; i++)
            m.result->info.rays += m.job.stages[i].rays;
        m.result->info.seconds = exi_clock() - start;
        *measurement = m.result;
    } else {
        exi_measurement_free(m.result);
    }
    free(m.receivers);
    free(m.on_surface);
    exi_radiosity_plan_free(&m.plan);
    exi_frame_close(&m.frame);
    exi_tracer_free(m.tracer);
    return status;
}

exi_status exi_measure_scene(const exi_scene *scene, const exi_measure_options *options,
                             exi_measurement **measurement, exi_error *error)
{
    return measure(scene, NULL, options, measurement, error);
}

exi_status exi_measure_bake(const exi_bake *bake, const exi_measure_options *options,
                            exi_measurement **measurement, exi_error *error)
{
    return measure(bake->scene, bake, options, measurement, error);
}

void exi_measurement_free(exi_measurement *measurement)
{
    if (measurement)
        free(measurement->readings);
    free(measurement);
}

void exi_measurement_get_info(const exi_measurement *measurement, exi_measurement_info *info,
                              size_t size)
{
    exi_struct_write(info, size, &measurement->info, sizeof measurement->info);
}

bool exi_measurement_get_reading(const exi_measurement *measurement, uint32_t index,
                                 exi_reading *reading, size_t size)
{
    if (index >= measurement->info.readings)
        return false;
    exi_struct_write(reading, size, &measurement->readings[index], sizeof(exi_reading));
    return true;
}
