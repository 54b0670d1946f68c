/* Each row is kept at several levels: bit x of level k says that the 2^k texels from x on are all
 * free. A run of any length is then tested at 64 places at once with a few loads, and crowded rows
 * are dismissed at a glance. */
#include "engine/atlas/sheet.h"

#include "base/memory.h"

#include <string.h>

enum {
    LEVELS = 7
};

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
static inline uint64_t free_for(const exi_sheet *sheet, exi_stripe run, uint32_t x, uint32_t y)
{
    const uint32_t level = level_for(run.length), step = 1u << level;
    const uint64_t *row = row_at(sheet, y + run.y, level);
    uint64_t places = load(row, x + run.x + run.length - step);
    for (uint32_t offset = 0; places && offset + step < run.length; offset += step)
        places &= load(row, x + run.x + offset);
    return places;
}

/* Narrows `places` to those where every run is free. The run that last stood in the way is tried
 * first, since it usually does so again. */
static uint64_t narrow_down(const exi_sheet *sheet, const exi_shape *shape, uint32_t x, uint32_t y,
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

bool exi_sheet_find(const exi_sheet *sheet, const exi_shape *shape, uint32_t end, uint32_t *x,
                    uint32_t *y)
{
    size_t blocker = 0;
    for (size_t i = 1; i < shape->count; i++)
        if (shape->runs[i].length > shape->runs[blocker].length)
            blocker = i;
    const exi_stripe longest = shape->runs[blocker];
    const uint32_t last_x = sheet->side - shape->width, level = level_for(longest.length);
    if (end > sheet->page_count * sheet->side)
        end = sheet->page_count * sheet->side;

    for (uint32_t top = *y; top < end; *y = ++top) {
        if (top % sheet->side + shape->height > sheet->side)
            continue;
        const uint64_t *row = row_at(sheet, top + longest.y, level);
        for (uint32_t left = 0; left <= last_x; left += 64) {
            uint64_t places = load(row, left + longest.x);
            if (!places)
                continue;
            if (last_x - left < 63)
                places &= UINT64_MAX >> (63 - (last_x - left));
            places = narrow_down(sheet, shape, left, top, places, &blocker);
            if (places) {
                *x = left + (uint32_t)__builtin_ctzll(places);
                return true;
            }
        }
    }
    return false;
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
