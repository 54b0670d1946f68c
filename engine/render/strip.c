#include "engine/render/strip.h"

#include "base/memory.h"
#include "engine/render/camera.h"
#include "engine/render/choose.h"
#include "engine/render/tone.h"

enum {
    WIDTH = 2 * EXI_TILE_WIDTH, /* in samples, of which a pixel has four */
    HEIGHT = 2 * EXI_TILE_HEIGHT,
    SAMPLES = WIDTH * HEIGHT
};

/* In sRGB bytes. */
static const float BACKGROUND = 40, WIRE_SHADE = 0.2f;

typedef struct drawing {
    const exi_strip *strip;
    uint32_t *seen;   /* the row at each sample, or the number of rows for none */
    exi_vec3 *colors; /* for each row, and for none */
    exi_tone tone;
    exi_image *picture;
} drawing;

exi_vec3 exi_error_color(float error)
{
    static const exi_vec3 ramp[EXI_ERROR_DECADES + 1] = {
        {10, 10, 50}, {40, 80, 170}, {30, 165, 140}, {240, 200, 40}, {215, 40, 30}};
    const float place =
        error > 0 ? exi_clamp(log10f(error) + EXI_ERROR_DECADES, 0, EXI_ERROR_DECADES) : 0;
    const int below = (int)exi_min(place, EXI_ERROR_DECADES - 1);
    return exi_lerp(ramp[below], ramp[below + 1], place - (float)below);
}

static void look(const exi_tracer *tracer, const exi_camera *camera, const drawing *d)
{
    const exi_system_mesh *mesh = &d->strip->equations->mesh;
    const exi_view view =
        exi_view_make(exi_tracer_scene(tracer), camera, (float)WIDTH / HEIGHT, WIDTH, HEIGHT);
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x += EXI_LANES) {
            exi_vec2 points[EXI_LANES];
            for (int i = 0; i < EXI_LANES; i++)
                points[i] = (exi_vec2){(float)(x + i) + 0.5f, (float)y + 0.5f};
            exi_packet packet;
            exi_packet_hits hits;
            uint32_t found[EXI_LANES];
            exi_view_packet(&view, points, EXI_LANES, &packet);
            exi_trace_packet(tracer, &packet, &hits);
            exi_patches_at_hits(&mesh->patches, &hits, 1, &found);
            for (int i = 0; i < EXI_LANES; i++)
                d->seen[y * WIDTH + x + i] = found[i] < mesh->rows ? found[i] : mesh->rows;
        }
    }
}

static exi_vec3 answer_at(const exi_strip *strip, size_t row)
{
    return exi_direction(&strip->radiosity[EXI_CHANNELS * row]);
}

static void meter(drawing *d)
{
    enum {
        EVERY = 37
    };
    float luminances[SAMPLES / EVERY + 1];
    size_t count = 0;
    for (size_t i = 0; i < SAMPLES; i += EVERY)
        if (d->seen[i] < d->strip->equations->mesh.rows)
            luminances[count++] = exi_luminance(answer_at(d->strip, d->seen[i]));
    exi_tone_init(&d->tone, exi_auto_exposure(luminances, count));
}

/* `unknowns` may be NULL for the answer. */
static void color_rows(const drawing *d, const exi_vec3 *unknowns, bool errors)
{
    const exi_equations *q = d->strip->equations;
    for (size_t i = 0; i < q->mesh.rows; i++) {
        const exi_vec3 answer = answer_at(d->strip, i), zero = {0, 0, 0};
        const exi_vec3 outside = q->outside ? exi_direction(&q->outside[EXI_CHANNELS * i]) : zero;
        const exi_vec3 value = unknowns ? exi_add(unknowns[i], outside) : answer;
        if (errors) {
            const float size = exi_length(answer);
            d->colors[i] = exi_error_color(size > 0 ? exi_distance(value, answer) / size : 0);
            continue;
        }
        uint8_t rgba[4];
        exi_tone_encode(&d->tone, exi_tone_map(&d->tone, value), rgba);
        d->colors[i] = exi_v3(rgba[0], rgba[1], rgba[2]);
    }
    d->colors[q->mesh.rows] = exi_v3(BACKGROUND, BACKGROUND, BACKGROUND);
}

static void paint(const drawing *d, size_t column, size_t row, bool wires)
{
    for (size_t y = 0; y < EXI_TILE_HEIGHT; y++) {
        uint8_t *out =
            (uint8_t *)d->picture->pixels +
            4 * ((row * EXI_TILE_HEIGHT + y) * d->picture->width + column * EXI_TILE_WIDTH);
        for (size_t x = 0; x < EXI_TILE_WIDTH; x++, out += 4) {
            exi_vec3 sum = {0, 0, 0};
            for (size_t k = 0; k < 4; k++) {
                const size_t at = (2 * y + k / 2) * WIDTH + 2 * x + k % 2;
                const bool edge =
                    wires && at > WIDTH &&
                    (d->seen[at] != d->seen[at - 1] || d->seen[at] != d->seen[at - WIDTH]);
                sum = exi_add_scaled(sum, d->colors[d->seen[at]], edge ? WIRE_SHADE / 4 : 0.25f);
            }
            for (int c = 0; c < 3; c++)
                out[c] = (uint8_t)exi_axis(sum, c);
            out[3] = UINT8_MAX;
        }
    }
}

exi_status exi_draw_strip(const exi_tracer *tracer, const exi_strip *strip, exi_job *job,
                          exi_image *picture)
{
    const size_t rows = strip->equations->mesh.rows;
    exi_camera camera;
    *picture = (exi_image){0};
    exi_status status = exi_choose_camera(tracer, NULL, job, &camera);
    if (status != EXI_OK)
        return status;
    drawing d = {strip, exi_alloc(SAMPLES, sizeof *d.seen), exi_alloc(rows + 1, sizeof *d.colors),
                 .picture = picture};
    if (d.seen && d.colors &&
        exi_image_create(picture, (strip->steps + 1) * EXI_TILE_WIDTH,
                         2 * strip->count * EXI_TILE_HEIGHT, EXI_IMAGE_RGBA8)) {
        look(exi_tracer_for_camera(tracer), &camera, &d);
        meter(&d);
        for (size_t row = 0; row < 2 * (size_t)strip->count; row++) {
            for (size_t step = 0; step <= strip->steps; step++) {
                const bool last = step == strip->steps;
                color_rows(&d, last ? NULL : strip->series[row / 2] + step * rows,
                           !last && row % 2);
                paint(&d, step, row, last && row % 2);
            }
        }
    } else {
        status = exi_fail_memory(job->error);
    }
    free(d.seen);
    free(d.colors);
    return status;
}
