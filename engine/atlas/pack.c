/* First fit, the largest chart first, in whichever of four turns ends highest on the page.
 *
 * Searching every row for every chart would take quadratic time. But the sheet only fills up, so a
 * search starts at the row where the last one for a shape of about the same size stopped. */
#include "engine/atlas/pack.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/atlas/shape.h"

enum {
    TURNS = 4,
    SIZE_CLASSES = 64,
    PROBES_PER_RUN = 64, /* take about as long as drawing and taking it */
    THOROUGH_CHARTS = 64 /* the largest, which search from the top */
};

typedef struct packer {
    const exi_charts *charts;
    const exi_layout *layout;
    exi_sheet sheet;
    exi_canvas canvas;
    exi_shape shapes[TURNS];
    /* By width, height and kind: each turn of an irregular shape, then blocks. */
    uint32_t (*start_rows)[SIZE_CLASSES][TURNS + 1];
} packer;

/* Long charts are harder to place than their area says. The orders differ in how much. */
uint64_t *exi_pack_orders(const exi_charts *charts)
{
    const float length_weights[EXI_PACK_ORDERS] = {0.25f, 0.03f};
    uint64_t *orders = exi_alloc(charts->count, EXI_PACK_ORDERS * sizeof *orders);
    for (size_t kind = 0; orders && kind < EXI_PACK_ORDERS; kind++) {
        uint64_t *order = &orders[kind * charts->count];
        for (uint32_t i = 0; i < charts->count; i++) {
            const exi_vec2 size = charts->items[i].size;
            const float bulk = size.x * (size.y + size.x * length_weights[kind]);
            order[i] = exi_sort_word(exi_float_key(-bulk), i);
        }
        exi_sort_words(order, charts->count);
    }
    return orders;
}

/* Exact up to 8, then four classes an octave. */
static uint32_t size_class(uint32_t texels)
{
    if (texels < 8)
        return texels;
    const uint32_t shift = 29 - (uint32_t)__builtin_clz(texels);
    return 4 * shift + (texels >> shift);
}

/* Leaves `best` with a width of 0 if there is no room. Its y counts on through the pages. */
static bool find_place(packer *p, const exi_chart *chart, bool thorough, exi_place *best)
{
    *best = (exi_place){0};
    uint32_t best_end = UINT32_MAX;
    for (uint32_t turns = 0; turns < TURNS; turns++) {
        exi_place place = exi_place_chart(chart, p->layout, turns);
        const bool block = exi_is_block(chart, &place);
        if ((block && turns >= 2) || (chart->least[0] && turns > 0))
            continue;
        exi_shape *shape = &p->shapes[turns];
        if (turns >= 2
                ? !exi_shape_reverse(&p->shapes[turns - 2], shape)
                : !exi_shape_draw(p->charts, chart, &place, p->layout->padding, &p->canvas, shape))
            return false;
        uint32_t *start = &p->start_rows[size_class(place.width)][size_class(place.height)]
                                        [block ? TURNS : turns];
        place.y = *start;
        const uint32_t end = best_end > place.height ? best_end - place.height : 0;
        if (exi_sheet_find(&p->sheet, shape, end, &place.x, &place.y)) {
            *best = place;
            best_end = place.y + place.height;
        }
        if (!thorough)
            *start = place.y;
    }
    return true;
}

bool exi_pack(const exi_charts *charts, const uint64_t *orders, exi_packing *packing)
{
    const exi_layout *layout = &packing->layout;
    /* Padding may hang over the page's edge. */
    packer p = {.charts = charts,
                .layout = layout,
                .sheet = {.side = layout->resolution + layout->padding},
                .start_rows = exi_alloc_zero(SIZE_CLASSES, sizeof *p.start_rows)};
    bool ok = p.start_rows && exi_sheet_add_page(&p.sheet);
    const uint64_t *order = &orders[(size_t)layout->order * charts->count];
    uint32_t placed = 0;
    packing->work = 0;
    while (ok && placed < charts->count) {
        const uint32_t chart = (uint32_t)order[placed];
        exi_place *place = &packing->places[chart];
        ok = find_place(&p, &charts->items[chart], placed < THOROUGH_CHARTS, place);
        if (ok && place->width > 0) {
            exi_sheet_take(&p.sheet, &p.shapes[place->turns], place->x, place->y);
            place->page = place->y / p.sheet.side;
            place->y %= p.sheet.side;
            packing->work +=
                charts->items[chart].count + PROBES_PER_RUN * p.shapes[place->turns].count;
            placed++;
        } else if (layout->one_page) {
            break;
        } else {
            ok = ok && exi_sheet_add_page(&p.sheet);
        }
    }
    packing->work += p.sheet.probes;
    packing->page_count = placed == charts->count ? p.sheet.page_count : 0;
    exi_sheet_free(&p.sheet);
    free(p.canvas.words);
    for (int turns = 0; turns < TURNS; turns++)
        free(p.shapes[turns].runs);
    free(p.start_rows);
    return ok;
}
