#include "engine/render/baked.h"

exi_vec3 exi_baked_layer(const exi_bake *bake, const exi_image *pages, uint32_t side, exi_vec2 at)
{
    const exi_atlas_point point = exi_atlas_locate(&bake->atlas, side, at);
    return exi_image_bilinear(&pages[point.page], point.uv, EXI_WRAP_CLAMP, EXI_WRAP_CLAMP);
}

exi_vec3 exi_baked_irradiance(const exi_bake *bake, uint32_t side, exi_vec2 at)
{
    if (exi_baked_has_map(bake, side))
        return exi_baked_layer(bake, bake->pages, side, at);
    const exi_patches *patches = &bake->system.patches;
    return patches->count ? bake->patch_light[exi_patch_at(patches, side, at)].irradiance
                          : exi_v3(0, 0, 0);
}

static exi_sight shade(const exi_bake *bake, exi_vec3 ray, const exi_packet_hits *hits, int lane)
{
    const uint32_t side = hits->side[lane];
    if (side == EXI_NONE)
        return (exi_sight){.side = EXI_NONE,
                           .depth = INFINITY,
                           .emitted = exi_scene_sky(bake->scene, exi_normalize(ray))};
    const exi_vec2 at = {hits->u[lane], hits->v[lane]};
    const exi_vec3 albedo = exi_scene_albedo(bake->scene, side / 2, at);
    const exi_vec3 irradiance = exi_baked_irradiance(bake, side, at);
    return (exi_sight){side, hits->t[lane], exi_scene_emission(bake->scene, side, at),
                       exi_scale(exi_mul(albedo, irradiance), 1 / EXI_PI_F)};
}

void exi_baked_look(const exi_bake *bake, const exi_view *view, const exi_vec2 *points,
                    size_t count, exi_sight *sights)
{
    for (size_t first = 0; first < count; first += EXI_LANES) {
        const int lanes = count - first < EXI_LANES ? (int)(count - first) : EXI_LANES;
        exi_packet packet;
        exi_packet_hits hits;
        exi_view_packet(view, points + first, lanes, &packet);
        exi_trace_packet(exi_tracer_for_camera(bake->tracer), &packet, &hits);
        for (int lane = 0; lane < lanes; lane++)
            *sights++ = shade(bake, exi_lane(&packet.direction, lane), &hits, lane);
    }
}

void exi_baked_look_square(const exi_bake *bake, const exi_view *view, uint32_t left, uint32_t top,
                           uint32_t side, exi_sight *sights)
{
    exi_vec2 points[EXI_LANES];
    size_t count = 0;
    for (uint32_t y = 0; y < side; y++)
        for (uint32_t x = 0; x < side; x++) {
            points[count++] = (exi_vec2){(float)(left + x) + 0.5f, (float)(top + y) + 0.5f};
            if (count < EXI_LANES)
                continue;
            exi_baked_look(bake, view, points, count, sights);
            sights += count;
            count = 0;
        }
    exi_baked_look(bake, view, points, count, sights);
}
