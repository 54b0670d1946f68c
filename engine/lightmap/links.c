/* Finding what stands between neighbouring texels, and digging out those that are buried. */
#include "engine/lightmap/texels.h"

#include "base/memory.h"

enum {
    TILES_A_TASK = 128,
    PROBE_SIDE = 4,    /* a texel is probed with this many rays, squared */
    MOST_OPEN_RAYS = 3 /* and is buried if no more than this many find open space */
};

/* A front face nearer than this many texels covers a point as well as a solid does. */
static const float COVERED = 0.25f;

/* A texel that is dug out stops this share of the way short of the face. */
static const float SHORT_OF_FACE = 0.05f;

enum {
    BESIDE_WALL = 1, /* a link to the right or down is blocked */
    BURIED = 2
};

typedef struct linking {
    const exi_tracer *tracer;
    const exi_atlas *atlas;
    exi_texels *texels;
    exi_job *job;
    uint8_t *walls, *marks; /* BESIDE_WALL; BURIED */
    bool again;
} linking;

/* The texel (dx, dy) from `index` if it is in the same chart, or SIZE_MAX. */
static size_t neighbour(const linking *l, size_t index, int dx, int dy)
{
    const exi_texels *texels = l->texels;
    const uint32_t x = (uint32_t)index % texels->side + (uint32_t)dx;
    const uint32_t y = (uint32_t)index / texels->side + (uint32_t)dy;
    if (x >= texels->side || y >= texels->side)
        return SIZE_MAX;
    const size_t other = (size_t)y * texels->side + x;
    const uint32_t triangle = texels->grid[other].triangle;
    return triangle != EXI_NONE &&
                   l->atlas->chart[triangle] == l->atlas->chart[texels->grid[index].triangle]
               ? other
               : SIZE_MAX;
}

/* Whether any texel in the tile, or within `margin` of it, has a mark. */
static bool marked_near(const exi_texels *texels, const uint8_t *marks, uint8_t mark, exi_tile tile,
                        uint32_t margin)
{
    for (uint32_t y = tile.y - margin; y != tile.y + EXI_TILE + margin; y++)
        for (uint32_t x = tile.x - margin; x != tile.x + EXI_TILE + margin; x++)
            if (x < texels->side && y < texels->side && marks[(size_t)y * texels->side + x] & mark)
                return true;
    return false;
}

static void link_tile(const linking *l, exi_tile tile, uint8_t link)
{
    exi_texels *texels = l->texels;
    exi_packet packet = {0};
    size_t from[EXI_LANES];
    for (int lane = 0; lane < EXI_LANES; lane++) {
        size_t index = exi_tile_texel(texels, tile, lane), to = SIZE_MAX;
        if (index != SIZE_MAX)
            to = neighbour(l, index, link == EXI_LINK_RIGHT, link == EXI_LINK_DOWN);
        from[lane] = to == SIZE_MAX ? SIZE_MAX : index;
        if (to == SIZE_MAX)
            continue;
        exi_set_lane(&packet.origin, lane, texels->grid[index].position);
        exi_set_lane(&packet.direction, lane, exi_texel_step(texels, index, to));
        packet.reach[lane] = exi_length(exi_lane(&packet.direction, lane)) > 0 ? 1 : 0;
    }
    const uint32_t blocked = exi_occluded_packet(l->tracer, &packet);
    for (int lane = 0; lane < EXI_LANES; lane++) {
        if (from[lane] == SIZE_MAX)
            continue;
        texels->links[from[lane]] &= (uint8_t)~link;
        if (blocked >> lane & 1)
            l->walls[from[lane]] = BESIDE_WALL;
        else
            texels->links[from[lane]] |= link;
    }
}

static bool link_tiles(void *context, exi_range range)
{
    const linking *l = context;
    uint64_t rays = 0;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile tile = l->texels->tiles[t];
        if (l->again && !marked_near(l->texels, l->marks, BURIED, tile, 1))
            continue;
        link_tile(l, tile, EXI_LINK_RIGHT);
        link_tile(l, tile, EXI_LINK_DOWN);
        rays += 2 * (uint64_t)EXI_LANES;
    }
    exi_job_count_rays(l->job, rays);
    return true;
}

/* Returns the number of rays. */
static uint32_t probe_tile(const linking *l, exi_tile tile)
{
    exi_bundle bundle;
    exi_tile_bundle(l->texels, tile, &bundle);
    const float covered = COVERED * (float)l->atlas->texel_size;
    uint32_t open[EXI_LANES] = {0}, rays = 0;
    for (uint32_t cell = 0; cell < PROBE_SIDE * PROBE_SIDE; cell++) {
        const uint32_t live = exi_bundle_live_count(&bundle);
        if (live == 0)
            break;
        exi_packet packet;
        exi_packet_hits hits;
        exi_bundle_aim(&bundle, PROBE_SIDE, cell * 7 % (PROBE_SIDE * PROBE_SIDE), 0, &packet);
        exi_trace_packet(l->tracer, &packet, &hits);
        rays += live;
        for (int i = 0; i < EXI_LANES; i++) {
            open[i] += hits.side[i] == EXI_NONE || (hits.side[i] % 2 == 0 && hits.t[i] > covered);
            bundle.live[i] = open[i] > MOST_OPEN_RAYS ? 0 : bundle.live[i];
        }
    }
    for (int lane = 0; lane < EXI_LANES; lane++)
        if (bundle.live[lane] > 0)
            l->marks[exi_tile_texel(l->texels, tile, lane)] = BURIED;
    return rays;
}

static bool probe_tiles(void *context, exi_range range)
{
    const linking *l = context;
    uint64_t rays = 0;
    for (size_t t = range.begin; t < range.end; t++)
        if (marked_near(l->texels, l->walls, BESIDE_WALL, l->texels->tiles[t], 2))
            rays += probe_tile(l, l->texels->tiles[t]);
    exi_job_count_rays(l->job, rays);
    return true;
}

/* Walks from each open neighbour up to the face in the way, and takes the closest place reached. */
static void dig_out(const linking *l, size_t index)
{
    exi_texels *texels = l->texels;
    const exi_vec3 buried = texels->grid[index].position;
    exi_texel best = texels->grid[index];
    float nearest = INFINITY;
    for (int around = 0; around < 9; around++) {
        const size_t other = neighbour(l, index, around % 3 - 1, around / 3 - 1);
        if (other == SIZE_MAX || l->marks[other] & BURIED)
            continue;
        exi_texel moved = texels->grid[other];
        const exi_vec3 step = exi_texel_step(texels, other, index);
        const exi_hit hit = exi_trace(l->tracer, moved.position, step, 1);
        moved.position = exi_add_scaled(moved.position, step, hit.t * (1 - SHORT_OF_FACE));
        if (hit.side != EXI_NONE && exi_distance(moved.position, buried) < nearest) {
            nearest = exi_distance(moved.position, buried);
            best = moved;
        }
    }
    /* The triangle stays, since other threads are reading it to tell the charts apart. */
    texels->grid[index].position = best.position;
    texels->grid[index].normal = best.normal;
}

static bool dig_tiles(void *context, exi_range range)
{
    const linking *l = context;
    for (size_t t = range.begin; t < range.end; t++) {
        for (int lane = 0; lane < EXI_LANES; lane++) {
            const size_t index = exi_tile_texel(l->texels, l->texels->tiles[t], lane);
            if (index != SIZE_MAX && l->marks[index] & BURIED)
                dig_out(l, index);
        }
    }
    return true;
}

exi_status exi_texels_link(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                           exi_texels *texels)
{
    const size_t count = (size_t)texels->side * texels->side;
    linking l = {tracer, atlas, texels, job, .walls = exi_alloc_zero(count, 2)};
    if (!l.walls)
        return exi_fail_memory(job->error);
    l.marks = l.walls + count;
    exi_task *const steps[] = {link_tiles, probe_tiles, dig_tiles, link_tiles};
    exi_status status = EXI_OK;
    for (size_t i = 0; i < sizeof steps / sizeof *steps && status == EXI_OK; i++) {
        l.again = i > 0;
        status = exi_parallel_quiet(job, texels->tile_count, TILES_A_TASK, steps[i], &l);
    }
    free(l.walls);
    return status;
}
