/* Packing charts onto pages.
 *
 * A chart is stretched slightly to a whole number of texels, w x h, and laid from just inside one
 * texel's centre to just inside another's. Bilinear samples then read (w + 1) x (h + 1) texels at
 * most, and those that they can read are the shape that is packed. */
#ifndef EXI_ENGINE_ATLAS_PACK_H
#define EXI_ENGINE_ATLAS_PACK_H

#include "engine/atlas/charts.h"
#include "engine/atlas/sheet.h"

enum {
    EXI_PACK_ORDERS = 2
};

typedef struct exi_layout {
    uint32_t resolution, padding;
    exi_vec2 scale; /* texels a metre at a density of 1, across and down the page */
    bool one_page;
    bool thrifty;   /* small and thin charts, which are mostly border, get fewer texels */
    uint32_t order; /* below EXI_PACK_ORDERS */
} exi_layout;

typedef struct exi_place {
    uint32_t page, x, y;    /* of the first texel */
    uint32_t width, height; /* w and h, after turning */
    uint32_t turns;         /* quarters */
} exi_place;

typedef struct exi_packing {
    exi_layout layout;
    exi_place *places;   /* for each chart */
    uint32_t page_count; /* 0 if the charts do not fit */
    float load;          /* share of the page that the shapes take; set by exi_pack_one_page */
    uint64_t work;       /* a count that follows the time taken */
} exi_packing;

/* The functions that return bool give false if they ran out of memory. */

/* The orders in which to pack the charts, one after another, as sort words. The caller frees them;
 * NULL if out of memory. */
uint64_t *exi_pack_orders(const exi_charts *charts);

/* Fills in the places and the page count for the packing's layout. */
bool exi_pack(const exi_charts *charts, const uint64_t *orders, exi_packing *packing);

/* How many of the smallest charts a page holds. */
static inline uint32_t exi_page_capacity(uint32_t resolution, uint32_t padding)
{
    const uint32_t across = (resolution + padding) / (2 + padding);
    return across * across;
}

/* shape.c */

typedef struct exi_canvas {
    uint64_t *words;     /* texels within reach of the outline */
    uint64_t *crossings; /* in the same allocation: texels where a row passes in or out */
    size_t room, row_words;
} exi_canvas;

#endif
