#include "engine/lightmap/texels/adjacency.h"

#include "base/memory.h"
#include "engine/lightmap/texels/tiles.h"

#include <exitance/bake.h>

#include <float.h>
#include <string.h>

enum {
    ITEMS_A_TASK = 64,
    PROBE_SIDE = 4,    /* a texel is probed with this many rays, squared */
    MOST_OPEN_RAYS = 3 /* and seems buried if no more than this many find open space */
};

/* Rays along the surface settle it. Furniture is often solids pushed into one another, so fronts
 * are in view from inside it, but its outline still closes round the texel. And the wedge behind a
 * slanting one-sided wall seems buried, but half of these rays find it open. */
enum {
    SKIMS = 8,
    ENCLOSED_SKIMS = 1, /* with no more than this many open, a texel is buried */
    WEDGE_SKIMS = 3     /* with more than this many, only a cover buries it */
};

/* A front face nearer than this many texels covers a point as well as a solid does. */
static const float COVERED = 0.25f;

/* A texel that is dug out stops this share of the way short of the face. */
static const float SHORT_OF_FACE = 0.05f;

/* A link's ray runs this far, to be sure of a wall that the far texel all but touches. */
static const float LINK_REACH = 1.002f;

/* What the adjacency' rays found out about a texel. */
enum {
    BESIDE_WALL = 1, /* a link to the right or down is blocked */
    UNDER_COVER = 2
};

typedef struct linking {
    const exi_tracer *tracer;
    const exi_atlas *atlas;
    exi_texels *texels;
    exi_job *job;
    uint8_t *walls;
    uint8_t *suspect; /* not 0 for the texels that the next step must look at */
    bool again;
} linking;

/* The texel (dx, dy) from `index` if it is in the same chart, or EXI_NONE. */
static size_t neighbour(const linking *l, size_t index, int dx, int dy)
{
    const exi_texels *texels = l->texels;
    const uint32_t x = (uint32_t)index % texels->resolution + (uint32_t)dx;
    const uint32_t y = (uint32_t)index / texels->resolution + (uint32_t)dy;
    if (x >= texels->resolution || y >= texels->resolution)
        return EXI_NONE;
    const size_t other = (size_t)y * texels->resolution + x;
    return texels->grid[other].triangle != EXI_NONE &&
                   exi_texel_chart(texels, other) == exi_texel_chart(texels, index)
               ? other
               : EXI_NONE;
}

/* Sets `suspect` for the texels that have a mark, or have one from `before` above and left of them
 * to one below and right. */
static void find_near(const linking *l, const uint8_t *marks, uint8_t mark, size_t before,
                      exi_range rows)
{
    const size_t resolution = l->texels->resolution;
    for (size_t row = rows.begin; row < rows.end; row++) {
        uint8_t column[EXI_MAX_RESOLUTION + 3];
        memset(column, 0, resolution + before + 1);
        for (size_t y = row > before ? row - before : 0; y <= row + 1 && y < resolution; y++)
            for (size_t x = 0; x < resolution; x++)
                column[before + x] |= marks[y * resolution + x] & mark;
        uint8_t *suspect = &l->suspect[row * resolution];
        memcpy(suspect, column, resolution);
        for (size_t shift = 1; shift <= before + 1; shift++)
            for (size_t x = 0; x < resolution; x++)
                suspect[x] |= column[x + shift];
    }
}

static bool suspect_burial(void *context, exi_range rows)
{
    const linking *l = context;
    find_near(l, l->walls, BESIDE_WALL, 2, rows);
    for (size_t i = rows.begin * l->texels->resolution; i < rows.end * l->texels->resolution; i++)
        l->suspect[i] |= l->walls[i] & UNDER_COVER;
    return true;
}

static bool suspect_adjacency(void *context, exi_range rows)
{
    const linking *l = context;
    find_near(l, (const uint8_t *)l->texels->buried, true, 0, rows);
    return true;
}

static void find_cover(const linking *l, const exi_tile *tile)
{
    exi_bundle bundle;
    exi_tile_bundle(l->texels, tile, &bundle);
    exi_packet packet = {.origin = bundle.position, .direction = bundle.plane};
    for (int lane = 0; lane < EXI_LANES; lane++)
        packet.reach[lane] = bundle.live[lane] * COVERED * (float)l->atlas->texel_size;
    const uint32_t blocked =
        exi_occluded_packet(exi_tracer_for_level(l->tracer, bundle.level), &packet);
    for (int lane = 0; lane < EXI_LANES; lane++)
        if (blocked >> lane & 1)
            l->walls[tile->texel[lane]] |= UNDER_COVER;
}

static void link_tile(const linking *l, const exi_tile *tile, uint8_t link)
{
    exi_texels *texels = l->texels;
    exi_packet packet = {0};
    size_t from[EXI_LANES];
    for (int lane = 0; lane < EXI_LANES; lane++) {
        size_t index = tile->texel[lane], to = EXI_NONE;
        if (index != EXI_NONE)
            to = neighbour(l, index, link == EXI_ADJACENT_RIGHT, link == EXI_ADJACENT_DOWN);
        from[lane] = to == EXI_NONE ? EXI_NONE : index;
        if (to == EXI_NONE)
            continue;
        exi_set_lane(&packet.origin, lane, texels->grid[index].position);
        exi_set_lane(&packet.direction, lane, exi_texel_step(texels, index, to));
        packet.reach[lane] = exi_length(exi_lane(&packet.direction, lane)) > 0 ? LINK_REACH : 0;
    }
    const uint32_t blocked =
        exi_occluded_packet(exi_texel_tracer(l->tracer, texels, tile->texel[0]), &packet);
    for (int lane = 0; lane < EXI_LANES; lane++) {
        if (from[lane] == EXI_NONE)
            continue;
        texels->adjacency[from[lane]] &= (uint8_t)~link;
        if (blocked >> lane & 1)
            l->walls[from[lane]] |= BESIDE_WALL;
        else
            texels->adjacency[from[lane]] |= link;
    }
}

static bool link_tiles(void *context, exi_range range)
{
    const linking *l = context;
    uint64_t rays = 0;
    for (size_t t = range.begin; t < range.end; t++) {
        const exi_tile *tile = &l->texels->tiles[t];
        bool wanted = !l->again;
        for (int lane = 0; lane < EXI_LANES && !wanted; lane++)
            wanted = tile->texel[lane] != EXI_NONE && l->suspect[tile->texel[lane]];
        if (!wanted)
            continue;
        if (!l->again)
            find_cover(l, tile);
        link_tile(l, tile, EXI_ADJACENT_RIGHT);
        link_tile(l, tile, EXI_ADJACENT_DOWN);
        rays += (l->again ? 2 : 3) * (uint64_t)EXI_LANES;
    }
    exi_job_count_rays(l->job, rays);
    return true;
}

/* A back that has a lightmap is a sheet's, and no sign of a solid. */
static bool is_outer(const exi_texels *texels, uint32_t side)
{
    return side == EXI_NONE || side % 2 == 0 || exi_atlas_maps(texels->atlas, side);
}

static bool finds_open_space(const exi_texels *texels, uint32_t side, bool near)
{
    if (side == EXI_NONE)
        return true;
    const exi_material *material = exi_scene_material(texels->scene, side / 2);
    return is_outer(texels, side) && (!near || exi_sum(exi_load3(material->emission)) > 0);
}

/* For each live lane, counts up to SKIMS rays along the surface that meet anything but a back,
 * and stops above `most`. Returns the number of rays. */
static uint32_t skim(const exi_tracer *tracer, const exi_texels *texels, const exi_bundle *bundle,
                     uint32_t most, uint32_t open[EXI_LANES])
{
    exi_packet packet = {.origin = bundle->position, .narrow = true};
    const float covered = COVERED * (float)texels->atlas->texel_size;
    uint32_t rays = 0, live = exi_bundle_live_count(bundle), touching[EXI_LANES] = {0};
    bool inside[EXI_LANES] = {false};
    for (int i = 0; i < EXI_LANES; i++)
        packet.reach[i] = bundle->live[i] * FLT_MAX;
    for (uint32_t way = 0; way < SKIMS && live > 0; way++) {
        /* In steps of three, to find open space early, and off the axes, along which walls run. */
        const float angle = 2 * EXI_PI_F * ((float)(3 * way) + 0.4f) / SKIMS;
        const exi_vec2 turn = {cosf(angle), sinf(angle)};
        for (int i = 0; i < EXI_LANES; i++) {
            exi_vec3 u, v;
            exi_frame(exi_lane(&bundle->plane, i), &u, &v);
            exi_set_lane(&packet.direction, i, exi_add_scaled(exi_scale(u, turn.x), v, turn.y));
        }
        exi_packet_hits hits;
        exi_trace_packet(exi_tracer_for_level(tracer, bundle->level), &packet, &hits);
        rays += live;
        live = 0;
        for (int i = 0; i < EXI_LANES; i++) {
            const bool outer = is_outer(texels, hits.side[i]);
            const bool near = hits.side[i] != EXI_NONE && hits.t[i] < covered;
            open[i] += outer && !near;
            touching[i] += outer && near;
            inside[i] |= !outer;
            packet.reach[i] = open[i] > most ? 0 : packet.reach[i];
            live += packet.reach[i] > 0;
        }
    }
    /* Where solids are pushed into one another, as walls are at a corner, one's front lies close
     * inside the other. */
    for (int i = 0; i < EXI_LANES; i++)
        open[i] += inside[i] ? 0 : touching[i];
    return rays;
}

bool exi_texel_is_enclosed(const exi_tracer *tracer, const exi_texels *texels, size_t index)
{
    exi_tile tile = {0};
    for (int lane = 0; lane < EXI_LANES; lane++)
        tile.texel[lane] = lane == 0 ? (uint32_t)index : EXI_NONE;
    exi_bundle bundle;
    uint32_t open[EXI_LANES] = {0};
    exi_tile_bundle(texels, &tile, &bundle);
    skim(tracer, texels, &bundle, ENCLOSED_SKIMS, open);
    return open[0] <= ENCLOSED_SKIMS;
}

/* Leaves live only the lanes whose view is nearly all backs and covers. Returns the number of rays.
 */
static uint32_t look_round(const linking *l, exi_bundle *bundle)
{
    const float covered = COVERED * (float)l->atlas->texel_size;
    uint32_t open[EXI_LANES] = {0}, rays = 0;
    for (uint32_t cell = 0; cell < PROBE_SIDE * PROBE_SIDE; cell++) {
        const uint32_t live = exi_bundle_live_count(bundle);
        if (live == 0)
            break;
        exi_packet packet;
        exi_packet_hits hits;
        exi_bundle_aim(bundle, PROBE_SIDE, cell * 7 % (PROBE_SIDE * PROBE_SIDE), 0, &packet);
        exi_trace_packet(exi_tracer_for_level(l->tracer, bundle->level), &packet, &hits);
        rays += live;
        for (int i = 0; i < EXI_LANES; i++) {
            open[i] += finds_open_space(l->texels, hits.side[i], hits.t[i] <= covered);
            bundle->live[i] = open[i] > MOST_OPEN_RAYS ? 0 : bundle->live[i];
        }
    }
    return rays;
}

/* Returns the number of rays. */
static uint32_t probe_suspects(const linking *l, const exi_tile *tile)
{
    exi_bundle bundle;
    exi_tile_bundle(l->texels, tile, &bundle);
    uint32_t skims[EXI_LANES] = {0};
    uint32_t rays = skim(l->tracer, l->texels, &bundle, WEDGE_SKIMS, skims);
    for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++)
        if (skims[lane] <= ENCLOSED_SKIMS ||
            (skims[lane] > WEDGE_SKIMS && !(l->walls[tile->texel[lane]] & UNDER_COVER)))
            bundle.live[lane] = 0;
    rays += look_round(l, &bundle);
    for (int lane = 0; lane < EXI_LANES && tile->texel[lane] != EXI_NONE; lane++)
        l->texels->buried[tile->texel[lane]] =
            skims[lane] <= ENCLOSED_SKIMS || bundle.live[lane] > 0;
    return rays;
}

static bool probe_tiles(void *context, exi_range range)
{
    const linking *l = context;
    uint64_t rays = 0;
    for (size_t t = range.begin; t < range.end; t++) {
        const uint32_t *texel = l->texels->tiles[t].texel;
        exi_tile suspects = {0};
        int count = 0;
        for (int lane = 0; lane < EXI_LANES; lane++) {
            suspects.texel[lane] = EXI_NONE;
            if (texel[lane] != EXI_NONE && l->suspect[texel[lane]])
                suspects.texel[count++] = texel[lane];
        }
        if (count > 0)
            rays += probe_suspects(l, &suspects);
    }
    exi_job_count_rays(l->job, rays);
    return true;
}

/* A cover's shadow reaches a little beyond its rim, and a texel that fell in that would spread it
 * over its whole width. So those next to a cover step back from it, if nothing is in the way. */
static void leave_rim(const linking *l, size_t index)
{
    static const int SIDES[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    exi_texels *texels = l->texels;
    exi_vec3 away = {0, 0, 0};
    for (int side = 0; side < 4; side++) {
        const size_t other = neighbour(l, index, SIDES[side][0], SIDES[side][1]);
        if (other != EXI_NONE && texels->buried[other] && l->walls[other] & UNDER_COVER &&
            neighbour(l, index, -SIDES[side][0], -SIDES[side][1]) != EXI_NONE)
            away = exi_add_scaled(away, exi_texel_step(texels, index, other), -2 * COVERED);
    }
    exi_vec3 *position = &texels->grid[index].position;
    if (exi_length(away) > 0 &&
        exi_trace(exi_texel_tracer(l->tracer, texels, index), *position, away, 2).side == EXI_NONE)
        *position = exi_add(*position, away);
}

static bool leave_rims(void *context, exi_range rows)
{
    const linking *l = context;
    const size_t resolution = l->texels->resolution;
    find_near(l, l->walls, UNDER_COVER, 1, rows);
    for (size_t i = rows.begin * resolution; i < rows.end * resolution; i++)
        if (l->suspect[i] && l->texels->grid[i].triangle != EXI_NONE && !l->texels->buried[i])
            leave_rim(l, i);
    return true;
}

/* Walks from each open neighbour up to the face in the way, and takes the closest place reached.
 * Under a cover that has no sides, such as a poster, the neighbour itself has to do. */
static void dig_out(const linking *l, size_t index)
{
    exi_texels *texels = l->texels;
    const exi_vec3 buried = texels->grid[index].position;
    exi_texel best = texels->grid[index];
    float nearest = INFINITY;
    for (int around = 0; around < 9; around++) {
        const size_t other = neighbour(l, index, around % 3 - 1, around / 3 - 1);
        if (other == EXI_NONE || texels->buried[other])
            continue;
        exi_texel moved = texels->grid[other];
        const exi_vec3 step = exi_texel_step(texels, other, index);
        const exi_hit hit =
            exi_trace(exi_texel_tracer(l->tracer, texels, index), moved.position, step, 1);
        if (hit.side != EXI_NONE)
            moved.position = exi_add_scaled(moved.position, step, hit.t * (1 - SHORT_OF_FACE));
        else if (!(l->walls[index] & UNDER_COVER) || l->walls[other] & UNDER_COVER)
            continue;
        if (exi_distance(moved.position, buried) < nearest) {
            nearest = exi_distance(moved.position, buried);
            best = moved;
        }
    }
    /* The face stays, since other threads are reading it to tell the charts apart. */
    texels->grid[index].position = best.position;
    texels->grid[index].normal = best.normal;
}

static bool dig_tiles(void *context, exi_range range)
{
    const linking *l = context;
    for (size_t t = range.begin; t < range.end; t++) {
        for (int lane = 0; lane < EXI_LANES; lane++) {
            const size_t index = l->texels->tiles[t].texel[lane];
            if (index != EXI_NONE && l->texels->buried[index])
                dig_out(l, index);
        }
    }
    return true;
}

exi_status exi_texels_find_adjacency(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                                     exi_texels *texels)
{
    const size_t count = (size_t)texels->resolution * texels->resolution;
    linking l = {tracer, atlas, texels, job, .walls = exi_alloc_zero(count, 2)};
    if (!l.walls)
        return exi_fail_memory(job->error);
    l.suspect = l.walls + count;
    const size_t tiles = texels->tile_count, rows = texels->resolution;
    const struct {
        exi_task *task;
        size_t count;
    } steps[] = {{link_tiles, tiles}, {suspect_burial, rows}, {probe_tiles, tiles},
                 {leave_rims, rows},  {dig_tiles, tiles},     {suspect_adjacency, rows},
                 {link_tiles, tiles}};
    exi_status status = EXI_OK;
    for (size_t i = 0; i < sizeof steps / sizeof *steps && status == EXI_OK; i++) {
        l.again = i > 0;
        status = exi_parallel_quiet(job, steps[i].count, ITEMS_A_TASK, steps[i].task, &l);
    }
    free(l.walls);
    return status;
}
