/* A sparse first look sets the exposure. Then each pixel gets one ray, and those that differ from a
 * neighbour get more (after Mitchell, "Generating Antialiased Images at Low Sampling Densities",
 * 1987). */
#include "engine/render/preview.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/render/baked.h"
#include "engine/render/tone.h"
#include "engine/render/viewpoint.h"

#include <string.h>

enum {
    METER_SIDE = 48,    /* rays across and down, for the exposure */
    TILE = 4,           /* a square of pixels that fills one packet */
    EDGE_SAMPLES = 8,   /* rays for a pixel on an edge */
    EDGE_CONTRAST = 14, /* in sRGB bytes; a smaller step shows no stairs */
    TASK_ROWS = 2 * TILE
};

typedef struct preview {
    const exi_bake *bake;
    exi_view view;
    exi_tone tone;
    exi_image *picture;
    uint8_t *rough; /* the picture after one ray a pixel */
} preview;

/* A small page has no detail for a large picture to show, and a draft has half of its page's.
 * Either bake is over in a moment. */
static uint32_t longer_side(const exi_bake *bake)
{
    const uint32_t resolution = bake->atlas.resolution;
    const uint32_t side = resolution <= 512 ? 512 : resolution <= 1024 ? 768 : 1024;
    return bake->options.quality == EXI_QUALITY_DRAFT ? side / 2 : side;
}

/* Meters the surfaces alone: neither a lamp nor the sky should darken them. */
static exi_status expose(preview *p, const exi_camera *camera, float aspect, exi_error *error)
{
    const size_t count = (size_t)METER_SIDE * METER_SIDE;
    exi_sight *sights = exi_alloc(count, sizeof *sights);
    if (!sights)
        return exi_fail_memory(error);
    const exi_view view = exi_view_make(p->bake->scene, camera, aspect, METER_SIDE, METER_SIDE);
    exi_baked_look_square(p->bake, &view, 0, 0, METER_SIDE, sights);
    float luminances[METER_SIDE * METER_SIDE];
    for (size_t i = 0; i < count; i++) {
        const float reflected = exi_luminance(sights[i].reflected);
        const float emitted = exi_luminance(sights[i].emitted);
        /* Walls that only glow a little, or glow all round, are still walls. */
        luminances[i] = emitted > reflected ? 0 : reflected + emitted;
    }
    float exposure = exi_auto_exposure(luminances, count);
    if (exposure == 0) { /* there is nothing else to see */
        for (size_t i = 0; i < count; i++)
            luminances[i] = exi_luminance(exi_add(sights[i].emitted, sights[i].reflected));
        exposure = exi_auto_exposure(luminances, count);
    }
    exi_tone_init(&p->tone, exposure > 0 ? exposure : 1);
    free(sights);
    return EXI_OK;
}

EXI_INLINE exi_vec3 display_color(const preview *p, const exi_sight *sight)
{
    return exi_tone_map(&p->tone, exi_add(sight->emitted, sight->reflected));
}

static bool draw_rough(void *context, exi_range rows)
{
    const preview *p = context;
    const size_t width = p->picture->width;
    for (size_t top = rows.begin; top < rows.end; top += TILE)
        for (size_t left = 0; left < width; left += TILE) {
            exi_sight sights[TILE * TILE];
            exi_baked_look_square(p->bake, &p->view, (uint32_t)left, (uint32_t)top, TILE, sights);
            for (size_t i = 0; i < (size_t)TILE * TILE; i++)
                exi_tone_encode(&p->tone, display_color(p, &sights[i]),
                                p->rough + 4 * ((top + i / TILE) * width + left + i % TILE));
        }
    return true;
}

EXI_INLINE bool differ(const uint8_t *a, const uint8_t *b)
{
    return abs(a[0] - b[0]) > EDGE_CONTRAST || abs(a[1] - b[1]) > EDGE_CONTRAST ||
           abs(a[2] - b[2]) > EDGE_CONTRAST;
}

static bool is_on_edge(const preview *p, size_t x, size_t y)
{
    const size_t width = p->picture->width, row = 4 * width;
    const uint8_t *pixel = p->rough + y * row + 4 * x;
    return (x > 0 && differ(pixel, pixel - 4)) || (x + 1 < width && differ(pixel, pixel + 4)) ||
           (y > 0 && differ(pixel, pixel - row)) ||
           (y + 1 < p->picture->height && differ(pixel, pixel + row));
}

/* Draws up to a packet's worth of one row's pixels again, with all their samples. */
static void resample(const preview *p, const size_t *columns, size_t count, size_t y)
{
    exi_vec2 points[EXI_LANES] = {{0}};
    exi_sight sights[EXI_LANES];
    /* A lattice in which no two samples share a row or a column. */
    for (size_t i = 0; i < count; i++)
        for (size_t s = 0; s < EDGE_SAMPLES; s++)
            points[i * EDGE_SAMPLES + s] =
                (exi_vec2){(float)columns[i] + ((float)s + 0.5f) / EDGE_SAMPLES,
                           (float)y + ((float)((3 * s + 1) % EDGE_SAMPLES) + 0.5f) / EDGE_SAMPLES};
    exi_baked_look(p->bake, &p->view, points, count * EDGE_SAMPLES, sights);
    uint8_t *row = (uint8_t *)p->picture->pixels + 4 * y * p->picture->width;
    for (size_t i = 0; i < count; i++) {
        exi_vec3 sum = {0};
        for (size_t s = 0; s < EDGE_SAMPLES; s++)
            sum = exi_add(sum, display_color(p, &sights[i * EDGE_SAMPLES + s]));
        exi_tone_encode(&p->tone, exi_scale(sum, 1.0f / EDGE_SAMPLES), row + 4 * columns[i]);
    }
}

static bool smooth_edges(void *context, exi_range rows)
{
    const preview *p = context;
    const size_t width = p->picture->width;
    for (size_t y = rows.begin; y < rows.end; y++) {
        memcpy((uint8_t *)p->picture->pixels + 4 * y * width, p->rough + 4 * y * width, 4 * width);
        size_t columns[EXI_LANES / EDGE_SAMPLES], count = 0;
        for (size_t x = 0; x < width; x++) {
            if (is_on_edge(p, x, y))
                columns[count++] = x;
            if (count == EXI_LANES / EDGE_SAMPLES) {
                resample(p, columns, count, y);
                count = 0;
            }
        }
        resample(p, columns, count, y);
    }
    return true;
}

static exi_status draw(preview *p, const exi_camera *camera, exi_job *job)
{
    const float usual_aspect = 4.0f / 3, widest_aspect = 4;
    const float wanted = camera->aspect > 0
                             ? exi_clamp(camera->aspect, 1 / widest_aspect, widest_aspect)
                             : usual_aspect;
    const uint32_t longer = longer_side(p->bake);
    const uint32_t shorter =
        TILE * (uint32_t)lrintf((float)longer * exi_min(wanted, 1 / wanted) / TILE);
    const uint32_t width = wanted >= 1 ? longer : shorter, height = wanted >= 1 ? shorter : longer;
    const float aspect = (float)width / (float)height;
    p->view = exi_view_make(p->bake->scene, camera, aspect, width, height);
    p->rough = exi_alloc((size_t)width * height, 4);
    if (!p->rough || !exi_image_create(p->picture, width, height, EXI_IMAGE_RGBA8))
        return exi_fail_memory(job->error);
    exi_status status = expose(p, camera, aspect, job->error);
    exi_job_span(job, 0.1, 0.6);
    if (status == EXI_OK)
        status = exi_parallel(job, height, TASK_ROWS, draw_rough, p);
    exi_job_span(job, 0.6, 1);
    if (status == EXI_OK)
        status = exi_parallel(job, height, TASK_ROWS, smooth_edges, p);
    return status;
}

exi_status exi_preview(const exi_bake *bake, exi_job *job, exi_image *picture)
{
    *picture = (exi_image){0};
    preview p = {.bake = bake, .picture = picture};
    exi_camera camera;
    exi_status status = EXI_OK;
    if (bake->scene->camera_count > 0)
        camera = bake->scene->cameras[0];
    else
        status = exi_find_viewpoint(bake, job, &camera);
    if (status == EXI_OK)
        status = draw(&p, &camera, job);
    free(p.rough);
    if (status != EXI_OK)
        exi_image_free(picture);
    return status;
}
