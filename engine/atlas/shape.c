#include "engine/atlas/shape.h"

#include "base/memory.h"
#include "engine/raster/raster.h"

#include <string.h>

/* How far inside the outer texels' centres a chart lies, in texels. */
static const float INSET = 0.02f;

/* Shapes reach this much further than a bilinear sample, which covers the rounding of the final
 * coordinates to floats on the largest page. It must stay below the inset. */
static const float ROUNDING_MARGIN = 0.01f;

/* Nothing fits in the gaps of a chart that is this full. */
static const float BLOCK_FILL = 0.99f;

/* No chart is shortened to less than this share for being thin. */
static const float MOST_THRIFT = 0.35f;

static uint32_t whole_texels(float length, uint32_t resolution)
{
    return (uint32_t)exi_clamp(length + 0.5f, 1, (float)(resolution - 1));
}

/* Blur along a side errs in proportion to the chart's area, but a further column of texels costs
 * its height and a border. The length that balances them falls with the root of their ratio. */
static float thrift(float across)
{
    return exi_max(sqrtf(across / (exi_max(across, 1) + 1)), MOST_THRIFT);
}

exi_place exi_place_chart(const exi_chart *chart, const exi_layout *layout, uint32_t turns)
{
    exi_vec2 size = turns % 2 ? (exi_vec2){chart->size.y, chart->size.x} : chart->size;
    size = (exi_vec2){size.x * layout->scale.x, size.y * layout->scale.y};
    if (chart->least[0])
        size = (exi_vec2){exi_max(size.x, (float)chart->least[0]),
                          exi_max(size.y, (float)chart->least[1])};
    else if (layout->thrifty)
        size = (exi_vec2){size.x * thrift(size.y), size.y * thrift(size.x)};
    return (exi_place){.width = whole_texels(size.x, layout->resolution),
                       .height = whole_texels(size.y, layout->resolution),
                       .turns = turns};
}

exi_vec2 exi_place_point(const exi_place *place, exi_vec2 flat)
{
    if (place->turns & 1)
        flat = (exi_vec2){1 - flat.y, flat.x};
    if (place->turns & 2)
        flat = (exi_vec2){1 - flat.x, 1 - flat.y};
    return (exi_vec2){(float)place->x + (0.5f + INSET + flat.x * ((float)place->width - 2 * INSET)),
                      (float)place->y +
                          (0.5f + INSET + flat.y * ((float)place->height - 2 * INSET))};
}

bool exi_is_block(const exi_chart *chart, const exi_place *place)
{
    return place->width == 1 || place->height == 1 || chart->fill > BLOCK_FILL;
}

static bool add_run(exi_shape *shape, exi_stripe run)
{
    if (shape->count == shape->room &&
        !exi_reserve(&shape->runs, &shape->room, shape->count + 1, sizeof run))
        return false;
    shape->runs[shape->count++] = run;
    return true;
}

static void paint(void *context, int32_t y, int32_t x0, int32_t x1)
{
    const exi_canvas *canvas = context;
    exi_write_bits(&canvas->words[(size_t)y * canvas->row_words], (uint32_t)x0, (uint32_t)x1, true);
}

/* The outline covers the texels on either side, so rounding here does no harm. */
static void mark_crossings(const exi_canvas *canvas, exi_vec2 a, exi_vec2 b)
{
    const uint32_t from = (uint32_t)(exi_min(a.y, b.y) + 0.5f);
    const uint32_t to = (uint32_t)(exi_max(a.y, b.y) + 0.5f);
    for (uint32_t y = from; y < to; y++) {
        const float along = exi_clamp(((float)y + 0.5f - a.y) / (b.y - a.y), 0, 1);
        const uint32_t x = (uint32_t)(a.x + along * (b.x - a.x));
        canvas->crossings[y * canvas->row_words + x / 64] ^= (uint64_t)1 << x % 64;
    }
}

/* Turns crossings into the texels between them. `inside` carries on from word to word. */
static uint64_t fill_between(uint64_t crossings, bool *inside)
{
    for (int shift = 1; shift < 64; shift *= 2)
        crossings ^= crossings << shift;
    const uint64_t filled = *inside ? ~crossings : crossings;
    *inside = filled >> 63;
    return filled;
}

/* Each row ends with a clear bit, so every run ends within it. */
static bool trace_runs(const exi_canvas *canvas, exi_shape *shape)
{
    for (uint32_t y = 0; y < shape->height; y++) {
        uint64_t carry = 0;
        uint32_t start = 0;
        bool inside = false;
        for (uint32_t word = 0; word < canvas->row_words; word++) {
            const size_t at = y * canvas->row_words + word;
            const uint64_t bits = canvas->words[at] | fill_between(canvas->crossings[at], &inside);
            for (uint64_t changes = bits ^ (bits << 1 | carry); changes; changes &= changes - 1) {
                const uint32_t bit = (uint32_t)__builtin_ctzll(changes), x = 64 * word + bit;
                if (bits >> bit & 1)
                    start = x;
                else if (!add_run(shape, (exi_stripe){start, y, x - start}))
                    return false;
            }
            carry = bits >> 63;
        }
    }
    return true;
}

bool exi_shape_draw(const exi_charts *charts, const exi_chart *chart, const exi_place *place,
                    uint32_t padding, exi_canvas *canvas, exi_shape *shape)
{
    shape->width = place->width + 1 + padding;
    shape->height = place->height + 1 + padding;
    shape->count = 0;
    if (exi_is_block(chart, place)) {
        for (uint32_t y = 0; y < shape->height; y++)
            if (!add_run(shape, (exi_stripe){0, y, shape->width}))
                return false;
        return true;
    }

    canvas->row_words = shape->width / 64 + 1;
    const size_t words = canvas->row_words * shape->height;
    if (!exi_reserve(&canvas->words, &canvas->room, 2 * words, sizeof *canvas->words))
        return false;
    memset(canvas->words, 0, 2 * words * sizeof *canvas->words);
    canvas->crossings = canvas->words + words;
    const exi_rect clip = {0, 0, (int32_t)shape->width, (int32_t)shape->height};
    const float shift = (float)padding / 2;
    for (uint32_t m = 0; m < chart->count; m++) {
        const uint32_t t = charts->triangles[chart->first + m];
        for (int edge = 0; charts->borders[t] >> edge; edge++) {
            if (!(charts->borders[t] >> edge & 1))
                continue;
            exi_vec2 a = exi_place_point(place, charts->flat[t][edge]);
            exi_vec2 b = exi_place_point(place, charts->flat[t][(edge + 1) % 3]);
            a = (exi_vec2){a.x + shift, a.y + shift};
            b = (exi_vec2){b.x + shift, b.y + shift};
            exi_raster_triangle((const exi_vec2[]){a, b, b}, 1 + shift + ROUNDING_MARGIN, clip,
                                paint, canvas);
            mark_crossings(canvas, a, b);
        }
    }
    return trace_runs(canvas, shape);
}

bool exi_shape_reverse(const exi_shape *shape, exi_shape *reversed)
{
    if (!exi_reserve(&reversed->runs, &reversed->room, shape->count, sizeof *shape->runs))
        return false;
    reversed->width = shape->width;
    reversed->height = shape->height;
    reversed->count = shape->count;
    for (size_t i = 0; i < shape->count; i++) {
        const exi_stripe run = shape->runs[shape->count - 1 - i];
        reversed->runs[i] =
            (exi_stripe){shape->width - run.x - run.length, shape->height - 1 - run.y, run.length};
    }
    return true;
}
