/* The radiosity solution alone, with every surface shown as diffuse.
 *
 * Patches meet in T-junctions and span triangles, so they have no shared corners to interpolate
 * between. They are blended by averaging over a disc of about a patch's width, as far as the
 * surface carries on and no wall is in the way. */
#include "engine/material/bsdf.h"
#include "engine/render/frame.h"

/* A tap counts if its surface is turned less than about 45 degrees from the centre's. */
static const float LEAST_AGREEMENT = 0.7f;

/* Taps run this share of the disc's radius above the surface, to get over its curves. */
static const float TAP_HEIGHT = 0.05f;

/* What is left of the light on a line of the wireframe. */
static const float WIRE_SHADE = 0.15f;

typedef struct patch_light {
    exi_vec3 direct, all;
} patch_light;

static uint32_t patch_at(const exi_frame_setup *frame, exi_hit hit)
{
    return hit.side == EXI_NONE ? EXI_NONE
                                : exi_patch_at(&frame->bake->system.patches, hit.side, hit.at);
}

static void add_patch(const exi_frame_setup *frame, uint32_t patch, float weight, patch_light *sum)
{
    const exi_patch_light *light = &frame->bake->patch_light[patch];
    sum->direct = exi_add_scaled(sum->direct, light->direct, weight);
    sum->all = exi_add_scaled(sum->all, light->irradiance, weight);
}

static patch_light blend(const exi_frame_setup *frame, exi_hit hit, exi_sequence *sequence)
{
    const exi_scene *scene = frame->scene;
    const uint32_t own = patch_at(frame, hit);
    const float radius = 1.25f * (float)sqrt(frame->bake->system.patches.area[own]);
    const exi_vec3 normal = exi_side_normal(scene, hit.side);
    const exi_vec3 centre =
        exi_add_scaled(exi_leave(scene, hit.side, hit.at), normal, TAP_HEIGHT * radius);
    const exi_vec2 jitter = exi_draw_2d(sequence);
    exi_packet out = {0}, down = {0};
    for (int i = 0; i < EXI_LANES; i++) {
        /* A sunflower, with its seeds thinning out toward the rim. */
        const float share = ((float)i + jitter.x) / EXI_LANES;
        const exi_vec3 step = exi_scale(exi_around(normal, 0, jitter.y + 0.618034f * (float)i),
                                        radius * sqrtf(1 - cbrtf(1 - share)));
        exi_set_lane(&out.origin, i, centre);
        exi_set_lane(&out.direction, i, step);
        exi_set_lane(&down.origin, i, exi_add(centre, step));
        exi_set_lane(&down.direction, i, exi_scale(normal, -1));
        out.reach[i] = 1;
        down.reach[i] = radius / 2 + 2 * scene->facets[hit.side / 2].offset;
    }
    const uint32_t blocked = exi_occluded_packet(frame->tracer, &out);
    exi_packet_hits taps;
    exi_trace_packet(frame->tracer, &down, &taps);

    uint32_t found[EXI_LANES] = {own}, count = 0;
    for (int i = 0; i < EXI_LANES; i++)
        if (!(blocked >> i & 1) && taps.side[i] != EXI_NONE &&
            exi_dot(exi_side_normal(scene, taps.side[i]), normal) >= LEAST_AGREEMENT)
            found[count++] = patch_at(frame, exi_lane_hit(&taps, i));
    count += count == 0;
    patch_light mean = {0};
    for (uint32_t i = 0; i < count; i++)
        add_patch(frame, found[i], 1 / (float)count, &mean);
    return mean;
}

/* A bit for each lane that sees another patch than it would a pixel to the right or below. */
static uint32_t find_wires(const exi_frame_setup *frame, const exi_packet *rays,
                           const exi_packet_hits *hits)
{
    const exi_view *view = &frame->view;
    uint32_t wires = 0;
    for (int axis = 0; axis < 2; axis++) {
        exi_packet moved = *rays;
        for (int i = 0; i < EXI_LANES; i++) {
            exi_set_lane(
                &moved.origin, i,
                exi_add(exi_lane(&rays->origin, i), axis ? view->origin_y : view->origin_x));
            exi_set_lane(&moved.direction, i,
                         exi_add(exi_lane(&rays->direction, i),
                                 axis ? view->direction_y : view->direction_x));
        }
        exi_packet_hits beside;
        exi_trace_packet(frame->tracer, &moved, &beside);
        for (int i = 0; i < EXI_LANES; i++)
            if (patch_at(frame, exi_lane_hit(hits, i)) != patch_at(frame, exi_lane_hit(&beside, i)))
                wires |= 1u << i;
    }
    return wires;
}

/* Moves each lane on to the first surface that is not cut away. */
static void pass_holes(const exi_frame_setup *frame, exi_shot *shot, exi_packet_hits *hits)
{
    const int most_holes = 64;
    for (int i = 0; i < EXI_LANES; i++) {
        exi_hit hit = exi_lane_hit(hits, i);
        for (int n = 0;
             n < most_holes && hit.side != EXI_NONE &&
             exi_draw(&shot->sequences[i]) >= exi_coverage_at(frame->scene, hit.side / 2, hit.at);
             n++) {
            const float passed = hit.t;
            hit = exi_trace(frame->tracer, exi_leave(frame->scene, hit.side ^ 1, hit.at),
                            exi_lane(&shot->rays.direction, i), INFINITY);
            hit.t += passed;
        }
        hits->side[i] = hit.side;
        hits->u[i] = hit.at.x;
        hits->v[i] = hit.at.y;
        hits->t[i] = hit.t;
    }
}

uint64_t exi_show_patches(const exi_frame_setup *frame, exi_shot *shot,
                          exi_radiance seen[EXI_LANES])
{
    const exi_scene *scene = frame->scene;
    const bool flat = frame->options.shading == EXI_SHADING_FLAT;
    exi_packet_hits hits;
    exi_trace_packet(frame->tracer, &shot->rays, &hits);
    const uint32_t wires = frame->options.wireframe ? find_wires(frame, &shot->rays, &hits) : 0;
    pass_holes(frame, shot, &hits);
    uint64_t rays = 0;
    for (int i = 0; i < EXI_LANES; i++) {
        if (shot->rays.reach[i] == 0)
            continue;
        const exi_hit hit = exi_lane_hit(&hits, i);
        const exi_vec3 ray = exi_lane(&shot->rays.direction, i);
        rays += frame->options.wireframe ? 3 : 1;
        if (hit.side == EXI_NONE) {
            seen[i].part[EXI_COMPONENT_EMITTED] = exi_scene_sky(scene, ray);
            continue;
        }
        patch_light light = {0};
        if (flat)
            add_patch(frame, patch_at(frame, hit), 1, &light);
        else
            light = blend(frame, hit, &shot->sequences[i]);
        rays += flat ? 0 : 2 * EXI_LANES;
        const exi_spot spot = exi_spot_seen(scene, frame->textures, hit.side / 2, hit.at, ray,
                                            shot->width + hit.t * shot->spread);
        const exi_vec3 color =
            exi_scale(exi_spot_albedo(scene, &spot), (wires >> i & 1 ? WIRE_SHADE : 1) / EXI_PI_F);
        seen[i].part[EXI_COMPONENT_EMITTED] = exi_spot_emission(scene, &spot, hit.side % 2);
        exi_radiance_add(&seen[i], EXI_COMPONENT_DIRECT, color, light.direct);
        exi_radiance_add(&seen[i], EXI_COMPONENT_INDIRECT, color,
                         exi_max3(exi_sub(light.all, light.direct), exi_v3(0, 0, 0)));
    }
    return rays;
}
