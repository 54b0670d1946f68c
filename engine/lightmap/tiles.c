/* Grouping texels into tiles whose rays stay together.
 *
 * Inside a chart, a 4 x 4 block is a tile. Blocks on a chart's rim hold texels from all over the
 * scene, so those texels are regrouped by where they lie and which way they face. Tiles are then
 * listed in spatial order, which keeps the ray tree in the cache. */
#include "engine/lightmap/texels.h"

#include "base/memory.h"
#include "base/order.h"

#include <string.h>

enum {
    BLOCK = 4
};

static uint32_t place_of(const exi_texels *texels, uint32_t index)
{
    const exi_scene *scene = texels->scene;
    return exi_morton(exi_scale(exi_sub(texels->grid[index].position, scene->low),
                                1 / exi_largest(exi_sub(scene->high, scene->low))));
}

/* Fills a tile from the block at (x, y). Returns whether it is whole and in one chart. */
static bool read_block(const exi_texels *texels, const exi_atlas *atlas, uint32_t x, uint32_t y,
                       exi_tile *tile)
{
    uint32_t chart = EXI_NONE;
    tile->is_block = true;
    for (uint32_t lane = 0; lane < EXI_LANES; lane++) {
        const uint32_t column = x + lane % BLOCK, row = y + lane / BLOCK;
        const uint32_t index = row * texels->side + column;
        const bool used =
            column < texels->side && row < texels->side && texels->grid[index].triangle != EXI_NONE;
        tile->texel[lane] = used ? index : EXI_NONE;
        if (used && lane == 0)
            chart = atlas->chart[texels->grid[index].triangle];
        tile->is_block &= used && atlas->chart[texels->grid[index].triangle] == chart;
    }
    return tile->is_block;
}

/* Lists the whole blocks in `tiles`, and the other texels in `loose`. Returns how many are loose.
 */
static size_t find_blocks(exi_texels *texels, const exi_atlas *atlas, exi_tile *tiles,
                          uint64_t *loose)
{
    size_t count = 0;
    for (uint32_t y = 0; y < texels->side; y += BLOCK) {
        for (uint32_t x = 0; x < texels->side; x += BLOCK) {
            exi_tile tile;
            if (read_block(texels, atlas, x, y, &tile)) {
                tiles[texels->tile_count++] = tile;
                continue;
            }
            for (int lane = 0; lane < EXI_LANES; lane++) {
                const uint32_t index = tile.texel[lane];
                if (index == EXI_NONE)
                    continue;
                uint64_t key = exi_nearest_direction(texels->grid[index].normal)
                                   << EXI_MORTON_BITS |
                               place_of(texels, index);
                loose[count++] = key << 32 | index;
            }
        }
    }
    texels->used = texels->tile_count * EXI_LANES + count;
    return count;
}

exi_status exi_texels_tile(const exi_atlas *atlas, exi_job *job, exi_texels *texels)
{
    const size_t count = (size_t)texels->side * texels->side, most = count / EXI_LANES + 1;
    exi_tile *tiles = exi_alloc(most, sizeof *tiles);
    uint64_t *words = exi_alloc(count, 2 * sizeof *words);
    texels->tiles = exi_alloc(most, sizeof *texels->tiles);
    const bool enough = tiles && words && texels->tiles;
    if (enough) {
        const size_t loose = find_blocks(texels, atlas, tiles, words);
        exi_sort_by_key(words, words + loose, loose);
        for (size_t first = 0; first < loose; first += EXI_LANES) {
            exi_tile *tile = &tiles[texels->tile_count++];
            tile->is_block = false;
            for (size_t lane = 0; lane < EXI_LANES; lane++)
                tile->texel[lane] = first + lane < loose ? (uint32_t)words[first + lane] : EXI_NONE;
        }
        for (size_t t = 0; t < texels->tile_count; t++)
            words[t] = (uint64_t)place_of(texels, tiles[t].texel[0]) << 32 | t;
        exi_sort_by_key(words, words + texels->tile_count, texels->tile_count);
        for (size_t t = 0; t < texels->tile_count; t++)
            texels->tiles[t] = tiles[(uint32_t)words[t]];
    }
    free(tiles);
    free(words);
    return enough ? EXI_OK : exi_fail_memory(job->error);
}

void exi_tile_bundle(const exi_texels *texels, const exi_tile *tile, exi_bundle *bundle)
{
    for (int lane = 0; lane < EXI_LANES; lane++) {
        const bool used = tile->texel[lane] != EXI_NONE;
        const uint32_t index = tile->texel[used ? lane : 0];
        const exi_texel *texel = &texels->grid[index];
        exi_set_lane(&bundle->position, lane, texel->position);
        exi_set_lane(&bundle->normal, lane, texel->normal);
        exi_set_lane(&bundle->plane, lane, texels->scene->facets[texel->triangle].normal);
        bundle->live[lane] = used ? 1 : 0;
        exi_bundle_set_grid_phase(bundle, lane, index % texels->side, index / texels->side);
    }
}

/* Whether all four links round the cell whose first texel is `index` are there. */
static bool is_clear(const exi_texels *texels, size_t index)
{
    const uint8_t *links = texels->links;
    return links[index] & EXI_LINK_RIGHT && links[index] & EXI_LINK_DOWN &&
           links[index + 1] & EXI_LINK_DOWN && links[index + texels->side] & EXI_LINK_RIGHT;
}

void exi_tile_footprint(const exi_texels *texels, const exi_tile *tile, exi_footprint *footprint)
{
    memset(footprint, 0, sizeof *footprint);
    footprint->is_block = tile->is_block;
    const size_t side = texels->side;
    for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++) {
        const size_t i = tile->texel[lane];
        const bool up = i >= side && texels->links[i - side] & EXI_LINK_DOWN;
        const bool down = texels->links[i] & EXI_LINK_DOWN;
        if (up)
            exi_set_lane(&footprint->up, lane, exi_texel_step(texels, i, i - side));
        if (down)
            exi_set_lane(&footprint->down, lane, exi_texel_step(texels, i, i + side));
        /* The corner of a wall may reach in between two open arms. */
        if (i >= 1 && texels->links[i - 1] & EXI_LINK_RIGHT &&
            (!up || is_clear(texels, i - side - 1)) && (!down || is_clear(texels, i - 1)))
            exi_set_lane(&footprint->left, lane, exi_texel_step(texels, i, i - 1));
        if (texels->links[i] & EXI_LINK_RIGHT && (!up || is_clear(texels, i - side)) &&
            (!down || is_clear(texels, i)))
            exi_set_lane(&footprint->right, lane, exi_texel_step(texels, i, i + 1));
    }
}
