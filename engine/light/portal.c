/* In the space where the portal is the unit ball, a ray goes through a point of the plane that
 * faces its origin. The point's density at radius r is (1 + r^4)^(-3/2) / pi: nearly even over the
 * disc, with a tail that finds what the ellipsoid left out. */
#include "engine/light/portal.h"

#include <float.h>
#include <string.h>

/* The hemisphere gets about this many rays for each that a portal gets. */
static const float HEMISPHERE_RAYS = 3;

void exi_portal_set_add(exi_portal_set *set, uint32_t most, uint32_t portal, float share)
{
    uint32_t least = 0;
    for (uint32_t k = 0; k < set->count; k++) {
        if (set->portal[k] == portal) {
            set->share[k] += share;
            return;
        }
        least = set->share[k] < set->share[least] ? k : least;
    }
    if (set->count < most)
        least = set->count++;
    else if (share <= set->share[least])
        return;
    set->portal[least] = (uint16_t)portal;
    set->share[least] = share;
}

EXI_INLINE exi_vec3 times(const exi_vec3 rows[3], exi_vec3 v)
{
    return exi_v3(exi_dot(rows[0], v), exi_dot(rows[1], v), exi_dot(rows[2], v));
}

EXI_INLINE exi_vec3 direction_through(const exi_portal *portal, exi_vec3 from, exi_vec2 square)
{
    const exi_vec3 inward = times(portal->to_ball, exi_sub(portal->centre, from));
    const exi_vec2 disc = exi_square_to_disc(2 * square.x - 1, 2 * square.y - 1);
    const float inside = disc.x * disc.x + disc.y * disc.y;
    const float stretch = 1 / sqrtf(sqrtf(exi_max(1 - inside * inside, FLT_EPSILON)));
    exi_vec3 across, along;
    exi_frame(exi_normalize(inward), &across, &along);
    const exi_vec3 way =
        exi_add_scaled(exi_add_scaled(inward, across, stretch * disc.x), along, stretch * disc.y);
    return exi_normalize(times(portal->from_ball, way));
}

/* In solid angle. The matrices are triangular. */
EXI_INLINE float density_of(const exi_portal *portal, exi_vec3 from, exi_vec3 direction)
{
    const exi_vec3 inward = times(portal->to_ball, exi_sub(portal->centre, from));
    const exi_vec3 way = times(portal->to_ball, direction), aside = exi_cross(inward, way);
    const float squared = exi_max(exi_dot(inward, inward), 1e-12f), ahead = exi_dot(inward, way);
    const bool meets = ahead * fabsf(ahead) > 1e-6f * squared * exi_dot(way, way);
    const float reach = meets ? squared / ahead : 0; /* along the ray to the plane */
    const float r2 = exi_dot(aside, aside) / squared * reach * reach;
    const float fall = reach / sqrtf(1 + r2 * r2);
    return (fall * portal->to_ball[0].x) * (fall * portal->to_ball[1].y) *
           (fall * portal->to_ball[2].z) / (EXI_PI_F * sqrtf(squared));
}

/* The power heuristic, times the hemisphere's density over the ray's own. `own` is that of its
 * portal, or negative for none; `others` sums the squares of all the portals' densities. */
EXI_INLINE float weight_of(float cosine, float own, float others)
{
    const float even = cosine / EXI_PI_F, spread = HEMISPHERE_RAYS * even;
    return (own < 0 ? spread * spread : own * even) / exi_max(spread * spread + others, FLT_MIN);
}

exi_vec3 exi_portal_direction(const exi_portal *portal, exi_vec3 from, exi_vec2 square)
{
    return direction_through(portal, from, square);
}

float exi_portal_weight(const exi_portal *portals, const exi_portal_set *set, uint32_t aimed,
                        exi_vec3 from, exi_vec3 direction, float cosine)
{
    float own = -1, squares = 0;
    for (uint32_t k = 0; k < set->count; k++) {
        const float density = density_of(&portals[set->portal[k]], from, direction);
        own = k == aimed ? density : own;
        squares += density * density;
    }
    return weight_of(cosine, own, squares);
}

EXI_INLINE void aim_lane(const exi_portal *portal, const exi_bundle *bundle, int i, exi_cell cell,
                         uint64_t seed, exi_packet *packet)
{
    const exi_vec2 jitter = exi_bundle_sample(bundle, i, seed);
    const exi_vec2 square = {cell.left + jitter.x * cell.width, cell.top + jitter.y * cell.height};
    exi_set_lane(&packet->origin, i, exi_lane(&bundle->position, i));
    exi_set_lane(&packet->direction, i,
                 direction_through(portal, exi_lane(&bundle->position, i), square));
}

EXI_WIDE static void aim(const exi_portal *restrict portal, const exi_bundle *restrict bundle,
                         exi_cell cell, uint64_t seed, exi_packet *restrict packet)
{
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        aim_lane(portal, bundle, i, cell, seed, packet);
}

/* A ray that a shading normal tips into its triangle is mirrored back out, so a direction has the
 * cosine of its mirror image too. */
EXI_INLINE float cosine_of(const exi_bundle *bundle, int i, exi_vec3 direction)
{
    const exi_vec3 normal = exi_lane(&bundle->normal, i), plane = exi_lane(&bundle->plane, i);
    const float rise = exi_dot(direction, plane), cosine = exi_dot(direction, normal);
    const float mirrored = cosine - 2 * rise * exi_dot(plane, normal);
    return rise > 0 ? exi_max(cosine, 0) + exi_max(mirrored, 0) : 0;
}

EXI_WIDE static void weigh(const exi_portal *portals, const exi_portal_set *set, uint32_t aimed,
                           const exi_bundle *restrict bundle, exi_packet *restrict packet,
                           float *restrict weights)
{
    float own[EXI_LANES], squares[EXI_LANES] = {0};
    for (int i = 0; i < EXI_LANES; i++)
        own[i] = -1;
    for (uint32_t k = 0; k < set->count; k++) {
        const exi_portal portal = portals[set->portal[k]];
        const float is_own = k == aimed ? 1.0f : 0.0f;
#pragma omp simd
        for (int i = 0; i < EXI_LANES; i++) {
            const float density =
                density_of(&portal, exi_lane(&packet->origin, i), exi_lane(&packet->direction, i));
            own[i] = is_own > 0 ? density : own[i];
            squares[i] += density * density;
        }
    }
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++) {
        weights[i] =
            bundle->live[i] *
            weight_of(cosine_of(bundle, i, exi_lane(&packet->direction, i)), own[i], squares[i]);
        packet->reach[i] = weights[i] > 0 ? FLT_MAX : 0;
    }
}

void exi_portal_aim(const exi_portal *portals, const exi_portal_set *set, uint32_t aimed,
                    const exi_bundle *bundle, exi_cell cell, uint64_t seed, exi_packet *packet,
                    float weights[EXI_LANES])
{
    if (aimed == EXI_NO_PORTAL) {
        exi_bundle_aim_through(bundle, cell, seed, packet);
    } else {
        aim(&portals[set->portal[aimed]], bundle, cell, seed, packet);
        packet->narrow = true;
    }
    if (set->count > 0)
        weigh(portals, set, aimed, bundle, packet, weights);
    else
        memcpy(weights, bundle->live, sizeof bundle->live);
}
