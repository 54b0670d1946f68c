/* Each row is kept at several levels: bit x of level k says that the 2^k texels from x on are all
 * free. A run of any length is then tested at 64 places at once with a few loads, and crowded rows
 * are dismissed at a glance. */
#include "engine/atlas/sheet.h"

#include "base/memory.h"

#include <string.h>

enum {
    LEVELS = 7,
    ROWS_PER_STRIDE = 32, /* of an irregular shape's height, for each row that its search steps */
    MAX_COLUMNS = EXI_MAX_SHEET_SIDE / 64
};

typedef struct block {
    exi_stripe top;
    uint32_t height;
} block;

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

/* With a spare word, which lets a load start at any texel. */
static size_t words_in_row(const exi_sheet *sheet)
{
    return sheet->side / 64 + 2;
}

static uint64_t *row_at(const exi_sheet *sheet, uint32_t y, uint32_t level)
{
    return &sheet->words[((size_t)y * LEVELS + level) * words_in_row(sheet)];
}

static uint32_t level_for(uint32_t length)
{
    const uint32_t level = 31 - (uint32_t)__builtin_clz(length);
    return level < LEVELS ? level : LEVELS - 1;
}

static uint64_t load(const uint64_t *row, uint32_t x)
{
    return row[x / 64] >> x % 64 | row[x / 64 + 1] << 1 << (63 - x % 64);
}

bool exi_sheet_add_page(exi_sheet *sheet)
{
    const uint32_t first = sheet->page_count * sheet->side;
    const size_t row_words = LEVELS * words_in_row(sheet);
    if (first > UINT32_MAX / 2 || !exi_reserve(&sheet->words, &sheet->room, first + sheet->side,
                                               row_words * sizeof *sheet->words))
        return false;
    memset(row_at(sheet, first, 0), 0, row_words * sizeof *sheet->words);
    for (uint32_t level = 0; level < LEVELS && 1u << level <= sheet->side; level++)
        exi_write_bits(row_at(sheet, first, level), 0, sheet->side + 1 - (1u << level), true);
    for (uint32_t y = 1; y < sheet->side; y++)
        memcpy(row_at(sheet, first + y, 0), row_at(sheet, first, 0),
               row_words * sizeof *sheet->words);
    sheet->page_count++;
    return true;
}

void exi_sheet_free(exi_sheet *sheet)
{
    free(sheet->words);
    *sheet = (exi_sheet){0};
}

/* Bit i says that the run is free with its shape at (x + i, y). */
static inline uint64_t free_for(exi_sheet *sheet, exi_stripe run, uint32_t x, uint32_t y)
{
    const uint32_t level = level_for(run.length), step = 1u << level;
    const uint64_t *row = row_at(sheet, y + run.y, level);
    sheet->probes++;
    uint64_t places = load(row, x + run.x + run.length - step);
    for (uint32_t offset = 0; places && offset + step < run.length; offset += step)
        places &= load(row, x + run.x + offset);
    return places;
}

/* Narrows `places` to those where every run is free. The run that last stood in the way is tried
 * first, since it usually does so again. */
static uint64_t narrow_down(exi_sheet *sheet, const exi_shape *shape, uint32_t x, uint32_t y,
                            uint64_t places, size_t *blocker)
{
    places &= free_for(sheet, shape->runs[*blocker], x, y);
    for (size_t i = 0; places && i < shape->count; i++) {
        /* From both ends towards the middle. */
        const size_t run = i % 2 ? i / 2 : shape->count - 1 - i / 2;
        places &= free_for(sheet, shape->runs[run], x, y);
        if (!places)
            *blocker = run;
    }
    return places;
}

/* Grows a block down from one run, while it keeps at least half of that run's length. */
static block grow_block(const exi_shape *shape, size_t *next)
{
    const exi_stripe first = shape->runs[(*next)++];
    block grown = {first, 1};
    for (; *next < shape->count && shape->runs[*next].y <= first.y + grown.height; ++*next) {
        const exi_stripe run = shape->runs[*next];
        const uint32_t from = larger(run.x, grown.top.x);
        const uint32_t to = smaller(run.x + run.length, grown.top.x + grown.top.length);
        if (run.y == first.y + grown.height && to > from && 2 * (to - from) >= first.length)
            grown = (block){{from, first.y, to - from}, grown.height + 1};
        else if (run.length > 2 * first.length)
            break;
    }
    return grown;
}

/* A large block inside the shape, though not always the largest. */
static block find_core(const exi_shape *shape)
{
    block best = {shape->runs[0], 1};
    for (size_t next = 0; next < shape->count;) {
        const size_t start = next;
        const block grown = grow_block(shape, &next);
        if (grown.top.length * grown.height > best.top.length * best.height)
            best = grown;
        /* Go back to the last row, whose runs may start a better block. */
        while (next > start + 1 && shape->runs[next - 1].y >= grown.top.y + grown.height)
            next--;
    }
    return best;
}

/* The places from (x, *y) rightwards where the core is free. If there are none, *y moves down past
 * the rows that were in the way, as in Boyer and Moore's string search. */
static uint64_t try_core(exi_sheet *sheet, block core, uint32_t x, uint32_t *y)
{
    uint64_t places = UINT64_MAX;
    for (uint32_t row = core.height; row-- > 0;) {
        places &= free_for(sheet, core.top, x, *y + row);
        if (!places) {
            *y += row + 1;
            break;
        }
    }
    return places;
}

/* Tries every `stride`-th row. */
static bool scan(exi_sheet *sheet, const exi_shape *shape, block core, uint32_t stride,
                 uint32_t end, uint32_t *x, uint32_t *y)
{
    const uint32_t last_x = sheet->side - shape->width, columns = last_x / 64 + 1;
    uint32_t next_rows[MAX_COLUMNS]; /* for each 64 places across, the next row worth trying */
    memset(next_rows, 0, columns * sizeof *next_rows);
    size_t blocker = 0;
    uint32_t top = *y;
    while (top < end) {
        if (top % sheet->side + shape->height > sheet->side) {
            top += sheet->side - top % sheet->side;
            continue;
        }
        uint32_t next_top = UINT32_MAX;
        for (uint32_t column = 0, left = 0; column < columns; column++, left += 64) {
            if (next_rows[column] <= top) {
                next_rows[column] = top;
                uint64_t places = try_core(sheet, core, left, &next_rows[column]);
                if (last_x - left < 63)
                    places &= UINT64_MAX >> (63 - (last_x - left));
                if (places)
                    places = narrow_down(sheet, shape, left, top, places, &blocker);
                if (places) {
                    *x = left + (uint32_t)__builtin_ctzll(places);
                    *y = top;
                    return true;
                }
            }
            next_top = smaller(next_top, next_rows[column]);
        }
        top = larger(next_top, top + stride);
    }
    *y = end;
    return false;
}

bool exi_sheet_find(exi_sheet *sheet, const exi_shape *shape, uint32_t end, uint32_t *x,
                    uint32_t *y)
{
    const uint32_t start = *y;
    end = smaller(end, sheet->page_count * sheet->side);
    if (start >= end)
        return false;
    const block core = find_core(shape);
    const bool irregular = core.height < shape->height || core.top.length < shape->width;
    const uint32_t stride = irregular ? 1 + shape->height / ROWS_PER_STRIDE : 1;
    const bool found = scan(sheet, shape, core, stride, end, x, y);
    if (stride == 1)
        return found;
    /* Go over the last stride again, row by row. */
    end = found ? *y + 1 : smaller(end, sheet->page_count * sheet->side - shape->height + 1);
    *y = larger(start, end - smaller(end, stride));
    return *y < end && scan(sheet, shape, core, 1, end, x, y);
}

void exi_sheet_take(exi_sheet *sheet, const exi_shape *shape, uint32_t x, uint32_t y)
{
    for (const exi_stripe *run = shape->runs; run < shape->runs + shape->count; run++)
        for (uint32_t level = 0; level < LEVELS; level++) {
            const uint32_t from = x + run->x, before = (1u << level) - 1;
            exi_write_bits(row_at(sheet, y + run->y, level), from > before ? from - before : 0,
                           from + run->length, false);
        }
}
