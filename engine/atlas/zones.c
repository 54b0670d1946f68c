/* At the best density, the error on a region is worth twice its texels. So a region of n texels
 * costs 3 n, and its border besides. A split gains where its halves can do with fewer. */
#include "engine/atlas/zones.h"

#include "base/memory.h"

#include <float.h>
#include <string.h>

enum {
    BINS = 16,
    MOST_DEPTH = 64,
    PRICE_STEPS = 16
};

static const float COST_OF_A_TEXEL = 3;

/* A texel along a new seam costs itself, and the room that a further chart wastes. Filters stop at
 * a seam too, so it costs as much again where blur errs by no more than this share, and soon far
 * more: noise then outweighs any gain. */
static const float SEAM_COST = 1.5f, BLUR_LIKE_NOISE = 0.008f;

/* Texels are at most this many times as long as they are wide. */
static const float MOST_ASPECT = 4;

/* A zone is split only while a perfect fit to its samples would gain this many texels. */
static const float LEAST_PROSPECT = 40;

/* A triangle is never cheaper than this many texels. */
static const double LEAST_PRICE = 4, MOST_PRICE = 1e7;

/* A split runs along a triangle's edge instead if that is this near: in texels, and as a share of
 * the zone's thinner half. */
static const float SNAP_TEXELS = 2;
static const float SNAP_SHARE = 0.25f;

/* A zone is cut to this share of a page, so that it still fits when the texels turn out finer. */
static const float PAGE_SHARE = 0.98f;

typedef struct sample {
    exi_vec2 at; /* metres, in its chart */
    uint32_t polygon;
    float area, density;
    float lean; /* the share of its detail that runs along x */
} sample;

typedef struct tally {
    double area, cubes[2]; /* of the density, by the axis along which the light changes */
} tally;

typedef struct grower {
    const exi_surface *surface;
    const exi_charts *charts;
    const exi_chart_settings *settings;
    exi_zones *zones;
    exi_halves *fates; /* for each polygon, at the latest split */
    size_t fate_room;
    float seam_cost;
    exi_vec2 metres; /* of the chart at hand */
} grower;

/* A zone on trial. */
typedef struct region {
    uint32_t zone;
    sample *samples;
    size_t count;
    float low[2], size[2]; /* metres, along each axis */
    int depth;
} region;

typedef struct line {
    int axis;
    float at;
} line;

static float along(exi_vec2 point, int axis)
{
    return axis ? point.y : point.x;
}

static void face_coordinates(const grower *g, uint32_t face, line l, double values[3])
{
    for (int i = 0; i < 3; i++)
        values[i] =
            (double)along(g->charts->flat[face][i], l.axis) * along(g->metres, l.axis) - l.at;
}

static void find_bounds(const grower *g, region *r)
{
    const exi_zone *zone = &g->zones->items[r->zone];
    for (int axis = 0; axis < 2; axis++) {
        float low = FLT_MAX, high = -FLT_MAX;
        for (uint32_t i = 0; i < zone->count; i++) {
            const exi_outline outline =
                exi_polygon_outline(&g->zones->polygons, g->zones->listed[zone->first + i]);
            double values[3];
            face_coordinates(g, outline.face, (line){axis, 0}, values);
            for (uint32_t k = 0; k < outline.count; k++) {
                const float value = (float)exi_weigh(&outline.corners[k], values);
                low = exi_min(low, value);
                high = exi_max(high, value);
            }
        }
        r->low[axis] = low;
        r->size[axis] = high - low;
    }
}

static void count_in(tally *t, const sample *s)
{
    t->area += s->area;
    const double cubes = (double)s->area * s->density * s->density * s->density;
    t->cubes[0] += cubes * s->lean;
    t->cubes[1] += cubes * (1 - s->lean);
}

static tally add_up(tally a, tally b)
{
    return (tally){a.area + b.area, {a.cubes[0] + b.cubes[0], a.cubes[1] + b.cubes[1]}};
}

static float aspect_of(tally t)
{
    return exi_clamp((float)(t.cubes[0] / (t.cubes[1] + DBL_MIN)), 1 / MOST_ASPECT, MOST_ASPECT);
}

/* Texels that are short where the light changes err less, so fewer of them will do. */
static float density_of(tally t)
{
    const double stretch = sqrtf(aspect_of(t));
    return cbrtf((float)((t.cubes[0] / stretch + t.cubes[1] * stretch) / t.area));
}

static void set_density(exi_zone *zone, tally t)
{
    if (!(t.area > 0))
        return;
    zone->density = density_of(t);
    zone->aspect = aspect_of(t);
}

/* In texels. The seam between two halves is as long as the region is wide, on average. */
static float gain_of(const grower *g, const region *r, int axis, tally a, tally b)
{
    const float texel = g->settings->texel, whole = g->zones->items[r->zone].density;
    const float first = density_of(a), second = density_of(b);
    const double saved =
        (a.area + b.area) * whole * whole - a.area * first * first - b.area * second * second;
    const double seam = (a.area + b.area) / r->size[axis] * (first + second) / 2;
    return (float)(COST_OF_A_TEXEL * saved / texel / texel - g->seam_cost * (seam / texel + 1));
}

/* Returns false if no line parts the samples. */
static bool find_best_line(const grower *g, const region *r, line *best)
{
    float most = -INFINITY;
    for (int axis = 0; axis < 2; axis++) {
        if (!(r->size[axis] > 0))
            continue;
        tally bins[BINS] = {{0}}, after[BINS + 1] = {{0}}, before = {0};
        for (const sample *s = r->samples; s < r->samples + r->count; s++) {
            const float place = (along(s->at, axis) - r->low[axis]) / r->size[axis] * BINS;
            count_in(&bins[(int)exi_clamp(place, 0, BINS - 1)], s);
        }
        for (int i = BINS - 1; i > 0; i--)
            after[i] = add_up(after[i + 1], bins[i]);
        for (int i = 1; i < BINS; i++) {
            before = add_up(before, bins[i - 1]);
            if (before.area == 0 || after[i].area == 0)
                continue;
            const float gain = gain_of(g, r, axis, before, after[i]);
            if (gain > most) {
                most = gain;
                *best = (line){axis, r->low[axis] + r->size[axis] * (float)i / BINS};
            }
        }
    }
    return most > -INFINITY;
}

static bool has_prospect(const grower *g, const region *r)
{
    const float density = g->zones->items[r->zone].density, texel = g->settings->texel;
    double saved = 0;
    for (const sample *s = r->samples; s < r->samples + r->count; s++)
        saved += s->area * (density * density - s->density * s->density);
    return COST_OF_A_TEXEL * saved > LEAST_PROSPECT * texel * texel;
}

/* Appends the zone's two halves, which may be empty. */
static bool split_polygons(grower *g, const region *r, line l, bool forced)
{
    exi_zones *z = g->zones;
    const exi_zone zone = z->items[r->zone];
    if (z->listed_count + 2 * (size_t)zone.count > UINT32_MAX ||
        !exi_reserve(&z->items, &z->room, z->count + 2, sizeof zone) ||
        !exi_reserve(&z->listed, &z->listed_room, z->listed_count + 2 * (size_t)zone.count,
                     sizeof *z->listed) ||
        !exi_reserve(&g->fates, &g->fate_room, z->polygons.face_count + z->polygons.part_count,
                     sizeof *g->fates))
        return false;
    const float thinner = exi_min(l.at - r->low[l.axis], r->low[l.axis] + r->size[l.axis] - l.at);
    const float snap =
        exi_max(exi_min(SNAP_TEXELS * g->settings->texel / zone.density, thinner / 2),
                forced ? 0 : SNAP_SHARE * thinner);
    uint32_t corners = 0;
    for (uint32_t i = 0; i < zone.count; i++) {
        const uint32_t polygon = z->listed[zone.first + i];
        double values[3];
        face_coordinates(g, exi_polygon_outline(&z->polygons, polygon).face, l, values);
        if (!exi_polygon_split(&z->polygons, polygon, values, snap, &g->fates[polygon]))
            return false;
        corners += g->fates[polygon].new_corners;
    }
    /* A new corner adds a triangle on each side of its edge, and most are counted from both. */
    z->items[r->zone].triangles = corners ? (float)corners + 1 : 0;
    z->items[r->zone].halves = (uint32_t)z->count;
    for (int half = 0; half < 2; half++) {
        exi_zone *added = &z->items[z->count++];
        *added = (exi_zone){
            .first = (uint32_t)z->listed_count, .density = zone.density, .aspect = zone.aspect};
        for (uint32_t i = 0; i < zone.count; i++) {
            const exi_halves *fate = &g->fates[z->listed[zone.first + i]];
            if ((half ? fate->above : fate->below) != EXI_NONE)
                z->listed[added->first + added->count++] = half ? fate->above : fate->below;
        }
        z->listed_count += added->count;
    }
    return true;
}

/* Each sample follows its polygon. Returns how many lie below, which then come first. */
static size_t split_samples(const grower *g, const region *r, line l, tally tallies[2])
{
    size_t below = 0;
    for (size_t i = 0; i < r->count; i++) {
        sample s = r->samples[i];
        const exi_halves *fate = &g->fates[s.polygon];
        const bool above =
            fate->below == EXI_NONE || (fate->above != EXI_NONE && along(s.at, l.axis) > l.at);
        s.polygon = above ? fate->above : fate->below;
        count_in(&tallies[above], &s);
        r->samples[i] = above ? s : r->samples[below];
        if (!above)
            r->samples[below++] = s;
    }
    return below;
}

static bool grow(grower *g, region r) // NOLINT(misc-no-recursion): the depth is bounded
{
    exi_zones *z = g->zones;
    find_bounds(g, &r);
    const float density = z->items[r.zone].density, stretch = sqrtf(z->items[r.zone].aspect);
    const float lengths[2] = {r.size[0] * density * stretch, r.size[1] * density / stretch};
    const int longer = lengths[1] > lengths[0];
    const float pages = ceilf(lengths[longer] / (PAGE_SHARE * g->settings->page));
    const bool too_long = lengths[longer] > g->settings->page;
    line l = {longer, r.low[longer] + r.size[longer] * floorf(pages / 2) / pages};
    if (r.depth == MOST_DEPTH || !(too_long || (has_prospect(g, &r) && find_best_line(g, &r, &l))))
        return true;
    if (!split_polygons(g, &r, l, too_long))
        return false;
    exi_zone *zone = &z->items[r.zone], *halves = &z->items[zone->halves];
    tally tallies[2] = {{0}};
    const size_t below = split_samples(g, &r, l, tallies);
    if (too_long ? halves[0].count == 0 || halves[1].count == 0 : below == 0 || below == r.count) {
        zone->halves = 0;
        return true;
    }
    zone->gain = too_long ? INFINITY : gain_of(g, &r, l.axis, tallies[0], tallies[1]);
    for (int half = 0; half < 2; half++)
        set_density(&halves[half], tallies[half]);
    const uint32_t first = zone->halves;
    return grow(g, (region){first, r.samples, below, .depth = r.depth + 1}) &&
           grow(g, (region){first + 1, r.samples + below, r.count - below, .depth = r.depth + 1});
}

static exi_vec2 metres_of(const exi_chart *chart)
{
    return (exi_vec2){chart->size.x / chart->density, chart->size.y / chart->density};
}

static float lean_of(const grower *g, const exi_face_sample *s, exi_vec2 metres)
{
    const float share = exi_min(exi_length(s->across), 1);
    if (!(share > 0))
        return 0.5f;
    /* A step that way, in the chart. */
    const exi_scene *mesh = &g->surface->mesh;
    const exi_vec3 origin = exi_scene_corner(mesh, s->face, 0);
    const float step = sqrtf(mesh->facets[s->face].area) / share;
    const exi_vec2 *flat = g->charts->flat[s->face];
    const exi_vec2 to = exi_barycentric_2d(
        flat, exi_scene_locate(mesh, s->face, exi_add_scaled(origin, s->across, step)));
    const float x = fabsf(to.x - flat[0].x) * metres.x, y = fabsf(to.y - flat[0].y) * metres.y;
    return x + y > 0 && isfinite(x + y) ? 0.5f + share * (x / (x + y) - 0.5f) : 0.5f;
}

/* Lists the samples chart by chart. `first` has two entries more than there are charts. */
static void sort_samples(const grower *g, uint32_t *chart_of, size_t *first, sample *samples)
{
    const exi_charts *charts = g->charts;
    const exi_face_sample *const from = g->surface->samples;
    memset(chart_of, 0xff, g->surface->faces.count * sizeof *chart_of);
    for (uint32_t c = 0; c < charts->count; c++)
        for (uint32_t m = 0; charts->items[c].density > 0 && m < charts->items[c].count; m++)
            chart_of[charts->triangles[charts->items[c].first + m]] = c;
    for (size_t i = 0; i < g->surface->sample_count; i++)
        if (chart_of[from[i].face] != EXI_NONE)
            first[chart_of[from[i].face] + 2]++;
    for (uint32_t c = 0; c < charts->count; c++)
        first[c + 2] += first[c + 1];
    for (const exi_face_sample *s = from; s < from + g->surface->sample_count; s++) {
        if (chart_of[s->face] == EXI_NONE)
            continue;
        const exi_vec2 metres = metres_of(&charts->items[chart_of[s->face]]);
        const exi_vec2 at = exi_barycentric_2d(charts->flat[s->face], s->at);
        samples[first[chart_of[s->face] + 1]++] = (sample){{at.x * metres.x, at.y * metres.y},
                                                           s->face,
                                                           s->area,
                                                           s->density,
                                                           lean_of(g, s, metres)};
    }
}

bool exi_zones_grow(const exi_surface *surface, const exi_charts *charts,
                    const exi_chart_settings *settings, exi_zones *zones)
{
    const uint32_t faces = surface->faces.count;
    *zones = (exi_zones){.polygons.face_count = faces};
    const float noise = BLUR_LIKE_NOISE / exi_max(surface->blur, BLUR_LIKE_NOISE / 100);
    grower g = {surface, charts, settings, zones, .seam_cost = SEAM_COST * (1 + noise * noise)};
    uint32_t *chart_of = exi_alloc(faces, sizeof *chart_of);
    size_t *first = exi_alloc_zero((size_t)charts->count + 2, sizeof *first);
    sample *samples = exi_alloc(surface->sample_count, sizeof *samples);
    bool ok = chart_of && first && samples &&
              exi_reserve(&zones->items, &zones->room, charts->count, sizeof *zones->items) &&
              exi_reserve(&zones->listed, &zones->listed_room, faces, sizeof *zones->listed);
    if (ok)
        sort_samples(&g, chart_of, first, samples);
    for (; ok && zones->count < charts->count; zones->count++) {
        const exi_chart *chart = &charts->items[zones->count];
        zones->items[zones->count] = (exi_zone){(uint32_t)zones->listed_count, chart->count,
                                                .density = chart->density, .aspect = 1};
        for (uint32_t m = 0; m < chart->count; m++)
            zones->listed[zones->listed_count++] = charts->triangles[chart->first + m];
    }
    for (uint32_t c = 0; ok && c < charts->count; c++) {
        if (!(charts->items[c].density > 0))
            continue;
        g.metres = metres_of(&charts->items[c]);
        tally all = {0};
        for (size_t i = first[c]; i < first[c + 1]; i++)
            count_in(&all, &samples[i]);
        set_density(&zones->items[c], all);
        ok = grow(&g, (region){c, &samples[first[c]], .count = first[c + 1] - first[c]});
    }
    free(chart_of);
    free(first);
    free(samples);
    free(g.fates);
    return ok;
}

/* Returns the triangles that are added, but for those that make zones fit a page. */
static double prune_at(exi_zones *zones, double price)
{
    for (size_t i = zones->count; i-- > 0;) {
        exi_zone *zone = &zones->items[i];
        const exi_zone *halves = &zones->items[zone->halves];
        zone->worth = zone->halves ? exi_max(zone->gain - (float)price * zone->triangles +
                                                 halves[0].worth + halves[1].worth,
                                             0)
                                   : 0;
    }
    /* What lies below a zone that stays whole is dropped with it. */
    double added = 0;
    for (size_t i = 0; i < zones->count; i++) {
        const exi_zone *zone = &zones->items[i];
        if (zone->halves && zone->worth == 0)
            zones->items[zone->halves].worth = zones->items[zone->halves + 1].worth = 0;
        added += zone->worth > 0 && isfinite(zone->gain) ? zone->triangles : 0;
    }
    return added;
}

void exi_zones_prune(exi_zones *zones, double triangles)
{
    double low = LEAST_PRICE, high = MOST_PRICE;
    if (prune_at(zones, low) <= triangles)
        return;
    for (int step = 0; step < PRICE_STEPS; step++) {
        const double price = sqrt(low * high);
        *(prune_at(zones, price) <= triangles ? &high : &low) = price;
    }
    prune_at(zones, high);
}

void exi_zones_free(exi_zones *zones)
{
    free(zones->items);
    free(zones->listed);
    exi_polygons_free(&zones->polygons);
    *zones = (exi_zones){0};
}
