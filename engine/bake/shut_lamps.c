#include "engine/bake/shut_lamps.h"

#include "base/random.h"
#include "engine/light/lights.h"
#include "engine/material/bsdf.h"

#include <float.h>
#include <stdio.h>

enum {
    RAYS = 128
};

/* A room closes round its lamp too. What is not a room is mostly within this many metres: of the
 * backs of a solid's faces, or of the fronts of a hollow fitting's. In a model at a small scale it
 * must also be within this share of the scene's diagonal. */
static const float SOLID_REACH = 0.5f, HOLLOW_REACH = 0.15f, SCENE_SHARE = 0.1f;

/* The object that shuts the lamp in, or EXI_NONE. */
static uint32_t find_cover(const exi_tracer *tracer, const exi_lamp *lamp)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const uint8_t *lobes = exi_tracer_lobes(tracer);
    const exi_vec3 centre = exi_scene_local(scene, lamp->position);
    const float reach = exi_min(SOLID_REACH, SCENE_SHARE * scene->extent);
    uint32_t near = 0, object = EXI_NONE, lead = 0;
    for (uint32_t i = 0; i < RAYS; i++) {
        const exi_vec2 aim = exi_sample_2d(0, i);
        const exi_vec3 way = exi_around(exi_v3(0, 1, 0), 1 - 2 * aim.x, aim.y);
        /* A lamp that lies in a surface is not shadowed by it. */
        const float clear = lamp->radius + EXI_LAMP_CLEARANCE * SOLID_REACH;
        const exi_hit hit = exi_trace(tracer, exi_add_scaled(centre, way, clear), way, FLT_MAX);
        if (hit.side == EXI_NONE)
            return EXI_NONE;
        const exi_material *material = exi_scene_material(scene, hit.side / 2);
        if (lobes && (material->transmission > 0 ||
                      lobes[hit.side / 2] & (EXI_LOBE_STRAIGHT | EXI_LOBE_DIFFUSE_BEYOND)))
            return EXI_NONE;
        const bool back = hit.side % 2;
        /* It lights something far off, however near its wall and its shade are. */
        if (!back && hit.t > reach)
            return EXI_NONE;
        near += hit.t < (back ? reach : exi_min(HOLLOW_REACH, reach));
        /* Boyer and Moore's vote, for the object that most rays meet. */
        const uint32_t met = scene->triangles[hit.side / 2].object;
        object = lead == 0 ? met : object;
        lead = met == object ? lead + 1 : lead - 1;
    }
    return 2 * near > RAYS ? object : EXI_NONE;
}

void exi_warn_of_shut_lamps(const exi_tracer *tracer, exi_job *job)
{
    const uint32_t most_named = 3;
    const exi_scene *scene = exi_tracer_scene(tracer);
    uint32_t count = 0;
    for (uint32_t i = 0; i < scene->lamp_count; i++) {
        const exi_lamp *lamp = &scene->lamps[i];
        const bool local = lamp->kind != EXI_LAMP_SUN && exi_sum(exi_load3(lamp->intensity)) > 0;
        const uint32_t cover = local ? find_cover(tracer, lamp) : EXI_NONE;
        if (cover == EXI_NONE || count++ >= most_named)
            continue;
        char name[96];
        if (lamp->name[0])
            snprintf(name, sizeof name, "the lamp \"%.64s\"", lamp->name);
        else
            snprintf(name, sizeof name, "lamp %u", i);
        exi_job_warn(job,
                     "%s is shut inside \"%.64s\", so its light cannot get out; move it, or set "
                     "cast_shadows to false on that object",
                     name, scene->objects[cover].name);
    }
    if (count > most_named)
        exi_job_warn(job, "%u more lamps are shut in like that", count - most_named);
}
