#include "engine/render/capture.h"

#include "base/parallel.h"
#include "engine/render/baked.h"
#include "engine/render/next_event.h"

enum {
    MOST_BOUNCES = 8,
    TASK_ROWS = 8,
    GLARE_SAMPLES = 1024
};

/* Within a probe, gloss of a narrower GGX width is a mirror, and the rest is diffuse. So neither
 * finds a small light by chance. */
static const float MIRROR_WIDTH = 0.1f;

/* Samples that differ by more than this share lie on an edge. */
static const float CONTRAST = 0.1f;

typedef struct capturing {
    const exi_capture *capture;
    exi_image *cube, *unlit;
} capturing;

/* Returns the radiance that was reflected, or came from the dome, and adds the rest to `emitted`.
 */
static exi_vec3 look(const exi_capture *c, exi_vec3 ray, exi_sequence *sequence, exi_vec3 *emitted)
{
    const exi_scene *scene = exi_tracer_scene(c->tracer);
    exi_vec3 seen = {0}, weight = {1, 1, 1};
    exi_hit hit = exi_probe_trace(c->tracer, &c->site, ray);
    for (int bounce = 0; hit.side != EXI_NONE; bounce++) {
        exi_bsdf bsdf = exi_transport_bsdf(scene, hit.side, hit.at);
        if (bsdf.alpha > MIRROR_WIDTH) {
            bsdf.diffuse = exi_add(bsdf.diffuse, bsdf.gloss);
            bsdf.gloss = bsdf.gloss_grazing = exi_v3(0, 0, 0);
        }
        bsdf.alpha = 0;
        weight = exi_mul(weight, exi_absorption(scene, hit.side, hit.t));
        *emitted = exi_add_scaled(
            *emitted, exi_mul(weight, exi_scene_emission(scene, hit.side, hit.at)), 1 - bsdf.hole);
        if (exi_sum(bsdf.diffuse) > 0)
            seen =
                exi_add(seen, exi_mul(weight, c->diffuse(c->context, hit, &bsdf, ray, sequence)));
        if (bounce == MOST_BOUNCES || exi_sum(bsdf.gloss) + bsdf.glass + bsdf.pane + bsdf.hole == 0)
            return seen;
        const exi_scatter next = exi_bsdf_sample(&bsdf, ray, EXI_LOBE_SPECULAR | EXI_LOBE_STRAIGHT,
                                                 exi_draw_3d(sequence));
        weight = exi_mul(weight, exi_scale(next.weight, next.compression));
        if (!(exi_sum(weight) > 0))
            return seen;
        ray = next.direction;
        const uint32_t side = hit.side ^ (exi_dot(ray, bsdf.plane) < 0);
        hit = exi_trace(c->tracer, exi_leave(scene, side, hit.at), ray, INFINITY);
    }
    const exi_vec3 dome = scene->sky_image ? exi_sky_dome(scene->sky_image, ray) : scene->sky;
    return exi_add(seen, exi_mul(weight, dome));
}

static void capture_pixel(const capturing *work, size_t pixel)
{
    const exi_capture *c = work->capture;
    const size_t row = pixel / c->side;
    exi_vec3 seen = {0}, emitted = {0};
    float low = INFINITY, high = 0;
    uint32_t count = 0;
    for (; count < c->least || (count < c->most && high - low > CONTRAST * high); count++) {
        exi_sequence sequence = {exi_subseed(0, pixel), count};
        const exi_vec2 within = c->most > 1 ? exi_draw_2d(&sequence) : (exi_vec2){0.5f, 0.5f};
        const exi_vec2 at = {((float)(pixel % c->side) + within.x) / (float)c->side,
                             ((float)(row % c->side) + within.y) / (float)c->side};
        exi_vec3 glow = {0};
        const exi_vec3 one =
            look(c, exi_cube_direction((uint32_t)(row / c->side), at), &sequence, &glow);
        seen = exi_add(seen, one);
        emitted = exi_add(emitted, glow);
        low = exi_min(low, exi_sum(exi_add(one, glow)));
        high = exi_max(high, exi_sum(exi_add(one, glow)));
    }
    ((exi_vec3 *)work->cube->pixels)[pixel] = exi_scale(exi_add(seen, emitted), 1 / (float)count);
    if (work->unlit)
        ((exi_vec3 *)work->unlit->pixels)[pixel] = exi_scale(seen, 1 / (float)count);
}

static bool capture_rows(void *context, exi_range rows)
{
    const capturing *work = context;
    const size_t side = work->capture->side;
    for (size_t pixel = rows.begin * side; pixel < rows.end * side; pixel++)
        capture_pixel(work, pixel);
    return true;
}

exi_status exi_capture_cube(const exi_capture *capture, exi_job *job, exi_image *cube,
                            exi_image *unlit)
{
    const uint32_t rows = EXI_CUBE_FACES * capture->side;
    if (!exi_image_create(cube, capture->side, rows, EXI_IMAGE_RGB32F) ||
        (unlit && !exi_image_create(unlit, capture->side, rows, EXI_IMAGE_RGB32F)))
        return exi_fail_memory(job->error);
    return exi_parallel(job, rows, TASK_ROWS, capture_rows, &(capturing){capture, cube, unlit});
}

/* One sample of the lights, and one of the diffuse lobe, which finds the dome and large emitters.
 */
static exi_vec3 sample_direct(const exi_frame_setup *frame, exi_hit hit, const exi_bsdf *bsdf,
                              exi_vec3 ray, exi_sequence *sequence)
{
    const exi_scene *scene = frame->scene;
    const exi_vertex vertex = exi_vertex_at(scene, bsdf, hit, ray, EXI_LOBE_DIFFUSE);
    const exi_vec3 lit = exi_sample_next_event(frame, &vertex, sequence).diffuse;
    const exi_scatter next = exi_bsdf_sample(bsdf, ray, EXI_LOBE_DIFFUSE, exi_draw_3d(sequence));
    if (!(exi_sum(next.weight) > 0))
        return lit;
    exi_departure from = {.point = vertex.point};
    exi_bsdf_eval(bsdf, ray, next.direction, EXI_LOBE_DIFFUSE, EXI_LOBE_DIFFUSE, &from.density);
    const exi_hit far =
        exi_trace(frame->tracer, exi_leave(scene, hit.side, hit.at), next.direction, INFINITY);
    exi_vec3 found, glare = {0};
    if (far.side == EXI_NONE)
        exi_sky_found(scene, from, next.direction, &found, &glare);
    else if (exi_sum(found = exi_scene_emission(scene, far.side, far.at)) > 0)
        found = exi_scale(found, exi_emitter_share(frame, from, far));
    return exi_add(lit, exi_mul(next.weight, exi_add(found, glare)));
}

static exi_vec3 read_lightmap(const void *context, exi_hit hit, const exi_bsdf *bsdf, exi_vec3 ray,
                              exi_sequence *sequence)
{
    const exi_frame_setup *frame = context;
    const exi_vec3 irradiance = exi_baked_irradiance(frame->bake, hit.side, hit.at);
    const exi_vec3 baked = exi_scale(exi_mul(bsdf->diffuse, irradiance), 1 / EXI_PI_F);
    return frame->bake->options.light == EXI_LIGHT_INDIRECT
               ? exi_add(baked, sample_direct(frame, hit, bsdf, ray, sequence))
               : baked;
}

/* A sun in the sky's image is smaller than a pixel, so its samples are put where they fall. */
static void add_glare(const exi_tracer *tracer, const exi_probe_site *site, exi_image *cube)
{
    const exi_sky *sky = exi_tracer_scene(tracer)->sky_image;
    for (uint32_t i = 0; sky && sky->glare > 0 && i < GLARE_SAMPLES; i++) {
        const exi_glare_sample sample = exi_sky_sample(sky, exi_draw_2d(&(exi_sequence){0, i}));
        if (exi_probe_trace(tracer, site, sample.direction).side == EXI_NONE)
            exi_cube_add(cube, sample.direction, exi_scale(sample.value, 1.0f / GLARE_SAMPLES));
    }
}

exi_status exi_capture_bake(const exi_bake *bake, const exi_probe_site *site, uint32_t side,
                            exi_job *job, exi_image *cube)
{
    const bool lacks_direct = bake->options.light == EXI_LIGHT_INDIRECT;
    exi_frame_setup frame = {
        .scene = bake->scene, .tracer = exi_tracer_for_camera(bake->tracer), .bake = bake};
    const exi_capture capture = {frame.tracer,          *site,         side,  lacks_direct ? 8 : 2,
                                 lacks_direct ? 32 : 8, read_lightmap, &frame};
    exi_status status = lacks_direct ? exi_lights_build(bake->scene, job, &frame.lights) : EXI_OK;
    if (status == EXI_OK)
        status = exi_capture_cube(&capture, job, cube, NULL);
    if (status == EXI_OK)
        add_glare(frame.tracer, site, cube);
    exi_frame_close(&frame);
    return status;
}
