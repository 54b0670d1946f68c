/* The free texels of a stack of pages, and the search for a place where a shape fits. */
#ifndef EXI_ENGINE_ATLAS_SHEET_H
#define EXI_ENGINE_ATLAS_SHEET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    EXI_MAX_SHEET_SIDE = 1 << 15
};

/* Texels x to x + length - 1 of row y. */
typedef struct exi_stripe {
    uint32_t x, y, length;
} exi_stripe;

typedef struct exi_shape {
    uint32_t width, height;
    exi_stripe *runs; /* at least one, row by row */
    size_t count, room;
} exi_shape;

/* Rows are numbered on through the pages. Start with all but `side` zero. */
typedef struct exi_sheet {
    uint32_t side, page_count;
    uint64_t *words;
    size_t room;
    uint64_t probes; /* how often a run was tested */
} exi_sheet;

/* Returns false if it ran out of memory. */
bool exi_sheet_add_page(exi_sheet *sheet);
void exi_sheet_free(exi_sheet *sheet);

/* Finds the first place, by rows from *y up to but not including `end`, where the shape lies on
 * free texels of one page. If there is none, *y becomes the first row not searched. A large
 * irregular shape may miss a place that it only just fits. */
bool exi_sheet_find(exi_sheet *sheet, const exi_shape *shape, uint32_t end, uint32_t *x,
                    uint32_t *y);

void exi_sheet_take(exi_sheet *sheet, const exi_shape *shape, uint32_t x, uint32_t y);

/* Sets or clears bits `from` to `to` - 1 of a row of words. */
static inline void exi_write_bits(uint64_t *row, uint32_t from, uint32_t to, bool value)
{
    const uint32_t last = (to - 1) / 64;
    uint64_t bits = UINT64_MAX << from % 64;
    for (uint32_t word = from / 64; word <= last; word++, bits = UINT64_MAX) {
        if (word == last)
            bits &= UINT64_MAX >> (63 - (to - 1) % 64);
        row[word] = value ? row[word] | bits : row[word] & ~bits;
    }
}

#endif
