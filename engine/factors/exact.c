/* Lambert's formula gives the factor with nothing in the way (as in Baum, Rushmeier and Winget,
 * "Improving Radiosity Solutions Through the Use of Analytically Determined Form-Factors", 1989).
 * Rays between points of the two patches then measure the part that is blocked and the part that is
 * seen. Only the smaller of the two is used, so a clear view and a closed one have no noise. */
#include "engine/factors/exact.h"

#include "engine/light/polygon.h"

enum {
    PENUMBRA_BOOST = 8,
    MOST_POINTS = 1 << 22 /* beyond this, floats cannot tell the points apart */
};

typedef struct pair {
    const exi_tracer *tracer;
    const exi_pieces *pieces;
    uint32_t from, to;
    uint64_t rays;
} pair;

/* Estimates of a form factor. */
typedef struct view {
    double open, seen, blocked;
} view;

EXI_INLINE float irradiance_at(const exi_bundle *bundle, int lane, const exi_vec3 corner[3],
                               exi_vec3 facing)
{
    const exi_vec3 at = exi_lane(&bundle->position, lane), first = exi_sub(corner[0], at);
    const float irradiance = exi_triangle_irradiance(
        exi_normalize(first), exi_normalize(exi_sub(corner[1], at)),
        exi_normalize(exi_sub(corner[2], at)), exi_lane(&bundle->normal, lane));
    return exi_dot(first, facing) < 0 ? irradiance : 0;
}

EXI_WIDE static void add_triangle(const exi_bundle *restrict bundle,
                                  const exi_vec3 *restrict corner, const exi_vec3 *restrict facing,
                                  float *restrict sums)
{
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        sums[i] += irradiance_at(bundle, i, corner, *facing);
}

/* Summed over the bundle's points. */
static double open_factors(const pair *p, const exi_bundle *bundle)
{
    const exi_scene *scene = p->pieces->scene;
    float sums[EXI_LANES] = {0};
    for (uint32_t k = p->pieces->first[p->to]; k < p->pieces->first[p->to + 1]; k++) {
        const exi_patch_triangle *piece = &p->pieces->pieces[k];
        const exi_vec3 facing = exi_side_normal(scene, piece->side);
        exi_vec3 corner[3];
        for (int i = 0; i < 3; i++)
            corner[i] = exi_scene_point(scene, piece->side / 2, piece->corner[i]);
        add_triangle(bundle, corner, &facing, sums);
    }
    double sum = 0;
    for (int i = 0; i < EXI_LANES; i++)
        sum += sums[i];
    return sum / EXI_PI;
}

static void look_across(pair *p, const exi_bundle *bundle, uint32_t first, uint64_t seed,
                        view *sums)
{
    exi_packet packet = {.origin = bundle->position};
    double kernel[EXI_LANES];
    for (int i = 0; i < EXI_LANES; i++) {
        const exi_vec2 square = exi_sample_2d(seed, first + (uint32_t)i);
        const exi_patch_point target = exi_pieces_at(p->pieces, p->to, square.x, square.y);
        const exi_vec3 way = exi_sub(target.position, exi_lane(&bundle->position, i));
        const double leaving = exi_dot(way, exi_lane(&bundle->normal, i));
        const double arriving = -exi_dot(way, target.normal), squared = exi_dot(way, way);
        const bool facing = leaving > 0 && arriving > 0 && squared > 0;
        kernel[i] = facing ? leaving * arriving / (EXI_PI * squared * squared) : 0;
        packet.reach[i] = facing;
        exi_set_lane(&packet.direction, i, facing ? way : target.normal);
    }
    const uint32_t blocked = exi_occluded_packet(p->tracer, &packet);
    for (int i = 0; i < EXI_LANES; i++)
        *(blocked >> i & 1 ? &sums->blocked : &sums->seen) += kernel[i];
    p->rays += EXI_LANES;
}

static view look(pair *p, double points, uint64_t seed)
{
    const uint32_t count = EXI_LANES * (uint32_t)ceil(fmin(points, MOST_POINTS) / EXI_LANES);
    view sums = {0};
    for (uint32_t first = 0; first < count; first += EXI_LANES) {
        exi_bundle bundle;
        exi_pieces_bundle(p->pieces, p->from, first, count, seed, &bundle);
        const double open = open_factors(p, &bundle);
        sums.open += open;
        if (open > 0)
            look_across(p, &bundle, first, exi_subseed(seed, 0), &sums);
    }
    const double each = p->pieces->area[p->to] / count;
    return (view){sums.open / count, sums.seen * each, sums.blocked * each};
}

double exi_factor_exact(const exi_tracer *tracer, const exi_pieces *pieces, uint32_t from,
                        uint32_t to, uint32_t points, uint64_t seed, exi_job *job)
{
    pair p = {tracer, pieces, from, to, 0};
    view v = look(&p, points, seed);
    if (v.seen > 0 && v.blocked > 0 && points < MOST_POINTS)
        v = look(&p, (double)points * PENUMBRA_BOOST, exi_subseed(seed, 1));
    exi_job_count_rays(job, p.rays);
    /* If no ray faced both ways, the patches only graze each other, as neighbours in a plane do. */
    return v.blocked < v.seen ? fmax(v.open - v.blocked, 0) : fmin(v.seen, v.open);
}
