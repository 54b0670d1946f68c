#include "engine/render/candidates.h"

#include "base/random.h"

static const float outside_fov = 0.65f, inside_fov = 1.0f; /* radians */
static const float landscape = 4.0f / 3;

static exi_vec3 turn(exi_vec3 v, float cosine, float sine)
{
    return exi_v3(cosine * v.x + sine * v.z, v.y, cosine * v.z - sine * v.x);
}

static exi_vec3 turn_by(exi_vec3 v, float heading)
{
    return turn(v, cosf(heading), sinf(heading));
}

/* The mean heading of the walls, by area. Taking each angle four times makes a box's walls agree.
 */
static float wall_heading(const exi_scene *scene)
{
    double cosine = 0, sine = 0, walls = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        const exi_facet *facet = &scene->facets[t];
        const double x = facet->normal.x, z = facet->normal.z;
        const double cosine2 = z * z - x * x, sine2 = 2 * x * z;
        cosine += facet->area * (cosine2 * cosine2 - sine2 * sine2);
        sine += facet->area * 2 * cosine2 * sine2;
        walls += facet->area * (cosine2 * cosine2 + sine2 * sine2);
    }
    /* A round thing has no walls to line up with, and furniture should not turn a square room. */
    const double least_agreement = 0.3, least_heading = 0.1;
    const double heading = atan2(sine, cosine) / 4;
    const bool clear = hypot(cosine, sine) > least_agreement * walls;
    return clear && fabs(heading) > least_heading ? (float)heading : 0;
}

/* Whatever lies flat at the very bottom is ground, and may reach far beyond the subject. */
static bool is_subject(const exi_scene *scene, uint32_t triangle)
{
    const float ground_share = 0.02f, height = scene->high.y - scene->low.y;
    for (int c = 0; c < 3; c++)
        if (exi_scene_corner(scene, triangle, c).y >= scene->low.y + ground_share * height)
            return scene->facets[triangle].area > 0;
    return false;
}

exi_subject exi_find_subject(const exi_scene *scene)
{
    const float heading = wall_heading(scene), cosine = cosf(heading), sine = sinf(heading);
    exi_vec3 low = exi_v3(INFINITY, INFINITY, INFINITY), high = exi_scale(low, -1);
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        if (!is_subject(scene, t))
            continue;
        for (int c = 0; c < 3; c++) {
            const exi_vec3 corner = turn(exi_scene_corner(scene, t, c), cosine, -sine);
            low = exi_min3(low, corner);
            high = exi_max3(high, corner);
        }
    }
    return (exi_subject){heading, turn(exi_lerp(low, high, 0.5f), cosine, sine),
                         exi_scale(exi_sub(high, low), 0.5f)};
}

/* How far back from the subject's centre a camera must stand to see all of its box. `forward` is
 * in the subject's own axes. */
static float framing_distance(const exi_subject *subject, exi_vec3 forward, float aspect)
{
    const exi_vec3 right = exi_normalize(exi_cross(forward, exi_v3(0, 1, 0)));
    const exi_vec3 up = exi_cross(right, forward);
    float distance = 0;
    for (int c = 0; c < 8; c++) {
        const exi_vec3 sign = exi_v3(c & 1 ? 1 : -1, c & 2 ? 1 : -1, c & 4 ? 1 : -1);
        const exi_vec3 corner = exi_mul(subject->half_size, sign);
        const float off_axis =
            exi_max(fabsf(exi_dot(corner, up)), fabsf(exi_dot(corner, right)) / aspect);
        distance = exi_max(distance, off_axis / tanf(outside_fov / 2) - exi_dot(corner, forward));
    }
    return distance;
}

exi_candidate exi_outside_candidate(const exi_subject *subject, uint32_t index)
{
    const uint32_t side = index % 4, round = index / 4;
    const float square_on = (float)side * EXI_PI_F / 2;
    exi_candidate view = {.fov_y = outside_fov, .aspect = landscape};
    exi_vec3 forward;
    float distance;
    if (round < 2) {
        /* The second round looks down more steeply, into yards and rooms without a roof. */
        const float swing = 0.6f, pitch = round == 0 ? 0.4f : 0.85f;
        view.stance = EXI_STANCE_THREE_QUARTER;
        forward = turn_by(exi_v3(0, -sinf(pitch), -cosf(pitch)), square_on + swing);
        distance = framing_distance(subject, forward, view.aspect);
    } else {
        /* A little is cropped, since the rim of an opening is seldom quite square. */
        const float crop = 0.97f, widest = 16.0f / 9, tallest = 0.75f;
        const exi_vec3 half = subject->half_size;
        const float across = side % 2 ? half.z : half.x, deep = side % 2 ? half.x : half.z;
        view.stance = EXI_STANCE_OPEN_SIDE;
        view.aspect = exi_clamp(across / half.y, tallest, widest);
        forward = turn_by(exi_v3(0, 0, -1), square_on);
        distance = deep + crop * exi_min(half.y, across / view.aspect) / tanf(outside_fov / 2);
    }
    view.forward = turn_by(forward, subject->heading);
    view.eye = exi_add_scaled(subject->centre, view.forward, -distance);
    return view;
}

void exi_close_in(const exi_scene *scene, exi_candidate *view)
{
    const float share_of_frame = 0.86f;
    const exi_vec3 right = exi_normalize(exi_cross(view->forward, exi_v3(0, 1, 0)));
    const exi_vec3 axes[2] = {right, exi_cross(right, view->forward)};
    const float rise = share_of_frame * tanf(view->fov_y / 2);
    const float slopes[2] = {rise * view->aspect, rise};
    /* On each axis, how far the subject sticks out of the frame's two sides; negative if inside. */
    float over[2] = {-INFINITY, -INFINITY}, under[2] = {-INFINITY, -INFINITY};
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        if (!is_subject(scene, t))
            continue;
        for (int c = 0; c < 3; c++) {
            const exi_vec3 corner = exi_sub(exi_scene_corner(scene, t, c), view->eye);
            for (int a = 0; a < 2; a++) {
                const float room = slopes[a] * exi_dot(corner, view->forward);
                over[a] = exi_max(over[a], exi_dot(corner, axes[a]) - room);
                under[a] = exi_max(under[a], -exi_dot(corner, axes[a]) - room);
            }
        }
    }
    float advance = INFINITY;
    for (int a = 0; a < 2; a++) {
        view->eye = exi_add_scaled(view->eye, axes[a], (over[a] - under[a]) / 2);
        advance = exi_min(advance, -(over[a] + under[a]) / (2 * slopes[a]));
    }
    view->eye = exi_add_scaled(view->eye, view->forward, advance);
}

/* Moves a point in the open to eye level above the floor below it, if it has a floor and a roof. */
static bool stand(const exi_tracer *tracer, exi_vec3 *point)
{
    const exi_hit floor = exi_trace(tracer, *point, exi_v3(0, -1, 0), INFINITY);
    const exi_hit roof = exi_trace(tracer, *point, exi_v3(0, 1, 0), INFINITY);
    if (floor.side == EXI_NONE || roof.side == EXI_NONE)
        return false;
    /* Half way up, whatever the units; but in a tall hall, nearer to a person's height. */
    const float headroom = floor.t + roof.t, person = 1.6f;
    point->y += exi_clamp(person, 0.25f * headroom, 0.5f * headroom) - floor.t;
    return true;
}

bool exi_inside_candidates(const exi_tracer *tracer, const exi_subject *subject, uint32_t triangle,
                           uint64_t seed, exi_candidate *candidates)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const exi_facet *facet = &scene->facets[triangle];
    if (facet->area == 0)
        return false;
    const exi_vec2 random = exi_sample_2d(seed, 0);
    const float root = sqrtf(random.x);
    exi_vec3 spot = exi_scene_point(scene, triangle, (exi_vec2){1 - root, root * random.y});
    spot = exi_add_scaled(spot, facet->normal, facet->offset);
    const exi_hit opposite = exi_trace(tracer, spot, facet->normal, INFINITY);
    if (opposite.side == EXI_NONE)
        return false;
    spot = exi_add_scaled(spot, facet->normal, opposite.t / 2);
    if (!stand(tracer, &spot))
        return false;

    /* Like a photographer, back up nearly to the wall; along the walls, or toward a corner. */
    const float step_back = 0.85f, toward_corner = 0.55f;
    const float swing = exi_subseed(seed, 0) % 2 ? toward_corner : -toward_corner;
    for (uint32_t i = 0; i < EXI_SPOT_CANDIDATES; i++) {
        const float heading = subject->heading + (float)(i % 4) * EXI_PI_F / 2;
        const exi_vec3 back = turn_by(exi_v3(0, 0, 1), i < 4 ? heading : heading + swing);
        const exi_hit wall = exi_trace(tracer, spot, back, INFINITY);
        const float room = wall.side == EXI_NONE ? 0 : wall.t;
        candidates[i] =
            (exi_candidate){EXI_STANCE_INSIDE, exi_add_scaled(spot, back, step_back * room),
                            exi_scale(back, -1), inside_fov, landscape};
    }
    return true;
}
