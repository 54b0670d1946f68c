#include "engine/radiosity/look.h"

#include "engine/light/walk.h"

static exi_vec3 walk_and_sum(const exi_surroundings *s, exi_walk walk)
{
    const exi_scene *scene = exi_tracer_scene(s->tracer);
    const bool direct_only = s->paths == EXI_LIGHT_DIRECT;
    const unsigned lobes = direct_only ? EXI_LOBE_STRAIGHT : EXI_LOBES_ONWARD;
    exi_vec3 sum = {0, 0, 0};
    while (walk.hit.side != EXI_NONE) {
        const uint32_t patch = exi_patch_at(&s->radiosity->patches, walk.hit.side, walk.hit.at);
        const exi_vec3 seen = exi_mul(walk.weight, s->radiosity->radiance[patch]);
        if (!exi_walk_can_go(s->tracer, &walk, EXI_LOBES_ONWARD))
            return direct_only ? sum : exi_add(sum, seen);
        const exi_bsdf bsdf = exi_transport_bsdf(scene, walk.hit.side, walk.hit.at);
        sum = exi_add_scaled(sum, seen, direct_only ? 0 : 1 - bsdf.hole);
        if (!exi_walk_on(s->tracer, &bsdf, lobes, &walk))
            return sum;
    }
    if (s->paths == EXI_LIGHT_INDIRECT && !walk.turned)
        return sum;
    return exi_add(sum, exi_mul(walk.weight, exi_lights_dome(s->lights, walk.direction)));
}

void exi_look(const exi_surroundings *s, const exi_packet *packet, const exi_bundle *bundle,
              uint64_t key, exi_packet_hits *hits, exi_lanes3 *radiance)
{
    uint32_t found[EXI_LANES];
    exi_trace_packet(s->tracer, packet, hits);
    exi_patches_at_hits(&s->radiosity->patches, hits, found);
    for (int i = 0; i < EXI_LANES; i++)
        exi_set_lane(radiance, i, s->radiosity->radiance[found[i]]);

    const uint8_t *lobes = exi_tracer_lobes(s->tracer);
    if (!lobes && !s->lights->sky_image && s->paths == EXI_LIGHT_ALL)
        return;
    for (int i = 0; i < EXI_LANES; i++) {
        const uint32_t side = hits->side[i];
        const bool plain = side == EXI_NONE ? !s->lights->sky_image : !lobes || !lobes[side / 2];
        if (bundle->live[i] == 0 || (plain && s->paths == EXI_LIGHT_ALL))
            continue;
        const exi_hit hit = {side, {hits->u[i], hits->v[i]}, hits->t[i]};
        const uint64_t own = exi_key(key, (uint64_t)bundle->phase_x[i] << 32 | bundle->phase_y[i]);
        exi_set_lane(radiance, i,
                     walk_and_sum(s, exi_walk_start(exi_tracer_scene(s->tracer), hit,
                                                    exi_lane(&packet->direction, i), own)));
    }
}
