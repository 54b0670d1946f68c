#include "engine/light/emitters.h"

#include "base/memory.h"
#include "base/random.h"
#include "engine/material/bsdf.h"
#include "engine/texture/row_sums.h"

#include <string.h>

enum {
    /* The mapped sides share about this many pieces, within these bounds for each. */
    ALL_PIECES = 16384,
    FEWEST_PIECES = 4,
    MOST_PIECES = 256,
    DEEPEST = 28,
    COVERAGE_SAMPLES = 16
};

/* A piece counts as even if its standard deviation is below this share of its mean. */
static const float EVEN = 0.15f;

/* The samples can miss what is left of a cut-out, so it keeps this much chance of being picked. */
static const float LEAST_COVERAGE = 0.02f;

typedef struct splitting {
    const exi_scene *scene;
    exi_row_sums *sums; /* for each image, made when first needed */
    float pieces;       /* for one side */
    exi_emitter *emitters;
    size_t count, room;
} splitting;

typedef struct piece {
    uint32_t side;
    exi_vec2 corner[3]; /* barycentric */
    float share;        /* of the side */
} piece;

static uint32_t emitting_sides(const exi_scene *scene, uint32_t triangle, const char *group)
{
    const uint32_t sides = exi_scene_emitting_sides(scene, triangle);
    return sides && !scene->facets[triangle].doubled &&
                   (!group || strcmp(exi_scene_material(scene, triangle)->group, group) == 0)
               ? sides
               : 0;
}

static float mean_coverage(const exi_scene *scene, const piece *p)
{
    float sum = 0;
    for (uint32_t i = 0; i < COVERAGE_SAMPLES; i++)
        sum += exi_coverage_at(scene, p->side / 2,
                               exi_barycentric_2d(p->corner, exi_sample_triangle(exi_sample_2d(
                                                                 exi_subseed(0, p->side), i))));
    return exi_max(sum / COVERAGE_SAMPLES, LEAST_COVERAGE);
}

static bool add_piece(splitting *s, const piece *p, exi_vec3 color)
{
    const exi_scene *scene = s->scene;
    const exi_material *material = exi_scene_material(scene, p->side / 2);
    const exi_facet *facet = &scene->facets[p->side / 2];
    exi_emitter emitter = {.normal = exi_side_normal(scene, p->side),
                           .radiance = exi_mul(exi_load3(material->emission), color),
                           .area = facet->area * p->share,
                           .offset = facet->offset,
                           .side = p->side,
                           .textured = material->alpha_mode != EXI_ALPHA_OPAQUE};
    if (!(exi_sum(emitter.radiance) * emitter.area > 0))
        return true;
    if (emitter.textured)
        emitter.radiance = exi_scale(emitter.radiance, mean_coverage(scene, p));
    for (int i = 0; i < 3; i++)
        emitter.corner[i] = p->share < 1 ? exi_scene_point(scene, p->side / 2, p->corner[i])
                                         : exi_scene_corner(scene, p->side / 2, i);
    if (!exi_reserve(&s->emitters, &s->room, s->count + 1, sizeof emitter))
        return false;
    s->emitters[s->count++] = emitter;
    return true;
}

static exi_texture_mean mean_of(const splitting *s, const piece *p)
{
    const exi_texture *map = &exi_scene_material(s->scene, p->side / 2)->emission_texture;
    exi_vec2 uvs[3];
    for (int i = 0; i < 3; i++)
        uvs[i] = exi_scene_uv(s->scene, map->uv_set, p->side / 2, p->corner[i]);
    exi_texture_mean mean = exi_texture_mean_over(&s->sums[map->image], map, uvs);
    /* Within a pixel or so the filter decides the colour, and a few points can tell it. */
    if (mean.pixels < 2 && p->share == 1) {
        float sum[4] = {0};
        for (uint32_t i = 0; i < COVERAGE_SAMPLES; i++)
            exi_texture_add(map, &s->scene->images[map->image],
                            exi_barycentric_2d(uvs, exi_sample_triangle(
                                                        exi_sample_2d(exi_subseed(0, p->side), i))),
                            true, 1.0f / COVERAGE_SAMPLES, sum);
        mean.color = exi_max3(exi_load3(sum), exi_v3(0, 0, 0));
    }
    return mean;
}

/* At the middle of the longest edge. */
static void halve(const exi_scene *scene, const piece *p, piece halves[2])
{
    exi_vec3 corner[3];
    for (int i = 0; i < 3; i++)
        corner[i] = exi_scene_point(scene, p->side / 2, p->corner[i]);
    const int longest = exi_largest_axis(exi_v3(exi_distance(corner[0], corner[1]),
                                                exi_distance(corner[1], corner[2]),
                                                exi_distance(corner[2], corner[0])));
    const exi_vec2 from = p->corner[longest], to = p->corner[(longest + 1) % 3];
    for (int i = 0; i < 2; i++) {
        halves[i] = *p;
        halves[i].corner[(longest + i) % 3] = (exi_vec2){(from.x + to.x) / 2, (from.y + to.y) / 2};
        halves[i].share /= 2;
    }
}

/* `allowed` bounds a piece's deviation times its share of the side: the light that it misplaces. */
static bool split(splitting *s, const piece *p, exi_texture_mean mean, float allowed, int depth)
{
    const float level = exi_sum(mean.color),
                deviation = sqrtf(exi_max(mean.squared - level * level, 0));
    if (depth == DEEPEST || mean.pixels < 1 || deviation <= EVEN * level ||
        deviation * p->share <= allowed)
        return add_piece(s, p, mean.color);
    piece halves[2];
    halve(s->scene, p, halves);
    return split(s, &halves[0], mean_of(s, &halves[0]), allowed, depth + 1) &&
           split(s, &halves[1], mean_of(s, &halves[1]), allowed, depth + 1);
}

static bool add_side(splitting *s, uint32_t side)
{
    const piece whole = {side, {{0, 0}, {1, 0}, {0, 1}}, 1};
    const uint32_t image = exi_scene_material(s->scene, side / 2)->emission_texture.image;
    if (image == EXI_NONE)
        return add_piece(s, &whole, exi_v3(1, 1, 1));
    if (!s->sums[image].before && !exi_row_sums_build(&s->scene->images[image], &s->sums[image]))
        return false;
    const exi_texture_mean mean = mean_of(s, &whole);
    return split(s, &whole, mean, exi_sum(mean.color) / s->pieces, 0);
}

bool exi_find_emitters(const exi_scene *scene, const char *group, exi_emitter **emitters,
                       size_t *count)
{
    /* Sides share the pieces by area, so that a sign on a wall is not starved by a mesh of specks.
     */
    double mapped = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (exi_scene_emitting_sides(scene, t) &&
            exi_scene_material(scene, t)->emission_texture.image != EXI_NONE)
            mapped += scene->facets[t].area;
    splitting s = {scene, exi_alloc_zero(scene->image_count, sizeof *s.sums), .count = 0};
    bool enough = s.sums;
    for (uint32_t t = 0; enough && t < scene->triangle_count; t++) {
        s.pieces = mapped > 0 ? exi_clamp((float)(ALL_PIECES * scene->facets[t].area / mapped),
                                          FEWEST_PIECES, MOST_PIECES)
                              : 1;
        for (uint32_t back = 0; enough && back < emitting_sides(scene, t, group); back++)
            enough = add_side(&s, exi_side(t, back));
    }
    for (uint32_t i = 0; s.sums && i < scene->image_count; i++)
        free(s.sums[i].before);
    free(s.sums);
    *emitters = s.emitters;
    *count = s.count;
    return enough;
}
