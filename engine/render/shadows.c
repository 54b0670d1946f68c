/* Shadow maps (Williams, "Casting Curved Shadows on Curved Surfaces", 1978) with percentage-closer
 * filtering (Reeves et al., 1987). That is widened for a lamp with a size (Fernando,
 * "Percentage-Closer Soft Shadows", 2005). Emitters are gathered into a few point lights. */
#include "engine/render/shadows.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/light/lamp.h"
#include "engine/material/bsdf.h"

enum {
    MOST_GROUPS = 48,
    GLARE_SAMPLES = 64,
    MOST_HOLES = 16,
    SEARCH_TAPS = 32,
    PENUMBRA_TAPS = 96
};

/* Along a cube face, for up to four lights. More lights share as many pixels. */
static const float FACE_SIDES[] = {
    [EXI_QUALITY_DRAFT] = 256, [EXI_QUALITY_STANDARD] = 512, [EXI_QUALITY_HIGH] = 1024};

/* Flat emitters whose radius is under this share of the scene's diagonal are one light. */
static const float SMALL_GROUP = 0.12f;

/* A point is looked up this many pixels off its surface, so that no tap finds that surface. */
static const float NORMAL_OFFSET = 2.2f;

void exi_draw_scene(const exi_scene *scene, const exi_depth_buffer *buffer, bool for_shadows)
{
    exi_depth_clear(buffer);
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const exi_object *object = &scene->objects[i];
        const exi_material *m = &scene->materials[object->material];
        const bool glows =
            exi_sum(exi_load3(m->emission)) > 0 && m->emission_texture.image == EXI_NONE;
        if (object->level > 0 ||
            (for_shadows && (glows || m->transmission > 0.5f || !exi_object_casts(object))))
            continue;
        for (uint32_t t = object->first_triangle;
             t < object->first_triangle + object->triangle_count; t++) {
            const exi_vec3 corners[3] = {exi_scene_corner(scene, t, 0),
                                         exi_scene_corner(scene, t, 1),
                                         exi_scene_corner(scene, t, 2)};
            if (scene->facets[t].area > 0)
                exi_depth_draw(buffer, corners, t);
        }
    }
}

exi_hit exi_buffer_hit(const exi_scene *scene, const exi_depth_buffer *buffer, int32_t x, int32_t y,
                       exi_vec3 *ray)
{
    const size_t pixel = (size_t)y * (size_t)buffer->view.width + (size_t)x;
    const exi_vec2 centre = {(float)x + 0.5f, (float)y + 0.5f};
    const exi_vec3 from = exi_raster_unproject(&buffer->view, centre, 0);
    *ray = exi_normalize(exi_sub(exi_raster_unproject(&buffer->view, centre, scene->extent), from));
    const uint32_t triangle = buffer->item[pixel];
    if (triangle == EXI_NONE)
        return (exi_hit){.side = EXI_NONE, .t = INFINITY};
    /* Going back through the depth is what makes the coordinates correct in perspective. */
    const exi_vec3 point = exi_raster_unproject(&buffer->view, centre, exi_depth_at(buffer, pixel));
    exi_vec2 at = exi_scene_locate(scene, triangle, point);
    at.x = exi_clamp(at.x, 0, 1);
    at.y = exi_clamp(at.y, 0, 1 - at.x);
    return (exi_hit){exi_side(triangle, exi_dot(*ray, scene->facets[triangle].normal) > 0), at,
                     exi_distance(from, point)};
}

/* How much is gained by splitting a node; 0 if it will do as one light. */
static float urge_to_split(const exi_frame_setup *frame, const exi_light_node *node)
{
    const float size = exi_length(node->half_size) / frame->scene->extent;
    if (node->count == 1)
        return 0;
    if (frame->lights.lights[node->first].is_punctual)
        return node->intensity;
    return size < SMALL_GROUP / 4 || (size < SMALL_GROUP && node->cos_spread > 0.9f)
               ? 0
               : node->intensity * size;
}

/* The share of a lamp's peak that it would give if its light went evenly in all directions. */
static float mean_share(const exi_punctual *lamp)
{
    const exi_cone cone = {lamp->direction, 1 - lamp->cos_outer};
    float sum = 0;
    for (uint32_t i = 0; lamp->profile && i < GLARE_SAMPLES; i++)
        sum += exi_punctual_profile(lamp, exi_cone_direction(cone, exi_sample_2d(0, i)));
    return cone.depth / 2 * (lamp->profile ? sum / GLARE_SAMPLES : 1);
}

static exi_point_light merge(const exi_lights *lights, const exi_light_node *node)
{
    if (node->count == 1 && lights->lights[node->first].is_punctual)
        return (exi_point_light){.punctual = lights->lights[node->first].punctual, .glow = 1};
    exi_point_light group = {.punctual = {.cone_offset = 1, .cos_outer = -1}};
    for (uint32_t i = node->first; i < node->first + node->count; i++) {
        const exi_light *light = &lights->lights[i];
        const exi_emitter *emitter = &light->emitter;
        const float share = exi_light_intensity(light) / node->intensity;
        exi_vec3 place = light->punctual.position, intensity = light->punctual.intensity;
        if (light->is_punctual) {
            group.glow += share * mean_share(&light->punctual);
        } else {
            place = exi_add_scaled(exi_emitter_point(emitter, (exi_vec2){1.0f / 3, 1.0f / 3}),
                                   emitter->normal, emitter->offset);
            intensity = exi_scale(emitter->radiance, emitter->area);
            group.lobe = exi_add_scaled(group.lobe, emitter->normal, share);
            group.softening += emitter->area / EXI_PI_F;
        }
        group.punctual.position = exi_add_scaled(group.punctual.position, place, share);
        group.punctual.intensity = exi_add(group.punctual.intensity, intensity);
    }
    /* What the normals cancel goes out evenly, which keeps the power. */
    if (!lights->lights[node->first].is_punctual)
        group.glow = exi_max(1 - exi_length(group.lobe), 0) / 4;
    return group;
}

static void add_groups(const exi_frame_setup *frame, exi_point_lights *found)
{
    const exi_lights *lights = &frame->lights;
    uint32_t cut[MOST_GROUPS] = {0}, count = 0;
    for (; count < lights->root_count; count++)
        cut[count] = lights->roots[count];
    while (count < MOST_GROUPS) {
        uint32_t best = 0;
        float most = 0;
        for (uint32_t i = 0; i < count; i++) {
            const float urge = urge_to_split(frame, &lights->nodes[cut[i]]);
            best = urge > most ? i : best;
            most = exi_max(urge, most);
        }
        if (most == 0)
            break;
        cut[best] = lights->nodes[cut[best]].child;
        cut[count++] = cut[best] + 1;
    }
    for (uint32_t i = 0; i < count; i++)
        found->lights[found->count++] = merge(lights, &lights->nodes[cut[i]]);
}

static void add_suns(const exi_frame_setup *frame, exi_point_lights *found)
{
    for (uint32_t i = 0; i < frame->lights.sun_count; i++)
        found->lights[found->count++] =
            (exi_point_light){.punctual = frame->lights.suns[i], .is_sun = true};
    const exi_sky *sky = frame->scene->sky_image;
    if (!sky || sky->glare == 0)
        return;
    exi_punctual sun = {.is_sun = true};
    for (uint32_t i = 0; i < GLARE_SAMPLES; i++) {
        const exi_glare_sample sample = exi_sky_sample(sky, exi_draw_2d(&(exi_sequence){0, i}));
        sun.direction = exi_add_scaled(sun.direction, sample.direction, -1.0f / GLARE_SAMPLES);
        sun.intensity = exi_add_scaled(sun.intensity, sample.value, 1.0f / GLARE_SAMPLES);
    }
    sun.intensity = exi_scale(sun.intensity, exi_length(sun.direction));
    sun.direction = exi_normalize(sun.direction);
    if (exi_sum(sun.intensity) > 0)
        found->lights[found->count++] = (exi_point_light){.punctual = sun, .is_sun = true};
}

static exi_raster_view face_view(const exi_scene *scene, const exi_point_light *light, int face,
                                 int32_t side)
{
    exi_raster_view view = {.eye = light->punctual.position, .orthographic = light->is_sun};
    const float way = face % 2 ? -1.0f : 1.0f;
    /* A cube's faces overlap by the filter's reach. */
    float half = 1 + 8 / (float)side;
    view.forward =
        exi_v3(face / 2 == 0 ? way : 0, face / 2 == 1 ? way : 0, face / 2 == 2 ? way : 0);
    view.near = 1e-4f * scene->extent;
    if (light->is_sun) {
        half = scene->extent / 2;
        side *= 4;
        view.forward = light->punctual.direction;
        view.eye =
            exi_add_scaled(exi_lerp(scene->low, scene->high, 0.5f), view.forward, -scene->extent);
    }
    exi_frame(view.forward, &view.right, &view.up);
    view.low = (exi_vec2){-half, -half};
    view.high = (exi_vec2){half, half};
    view.width = view.height = side;
    return view;
}

typedef struct mapping {
    const exi_frame_setup *frame;
    exi_point_lights *lights;
    int32_t side;
} mapping;

/* A z-buffer keeps one surface, so a ray finds what lies behind a hole in it. */
static float depth_past_holes(const exi_frame_setup *frame, const exi_depth_buffer *buffer,
                              int32_t x, int32_t y)
{
    exi_vec3 ray;
    exi_hit hit = exi_buffer_hit(frame->scene, buffer, x, y, &ray);
    float distance = hit.t;
    for (int n = 0; n < MOST_HOLES && hit.side != EXI_NONE &&
                    exi_coverage_at(frame->scene, hit.side / 2, hit.at) < 0.5f;
         n++) {
        hit = exi_trace(exi_tracer_for_level(frame->tracer, 0),
                        exi_leave(frame->scene, hit.side ^ 1, hit.at), ray, INFINITY);
        distance += hit.t;
    }
    return distance * exi_dot(ray, buffer->view.forward);
}

static bool draw_map(void *context, exi_range range)
{
    const mapping *m = context;
    const exi_scene *scene = m->frame->scene;
    exi_point_light *light = &m->lights->lights[range.index / EXI_CUBE_FACES];
    const int face = (int)(range.index % EXI_CUBE_FACES);
    if (light->is_sun && face > 0)
        return true;
    exi_shadow_map *map = &light->maps[face];
    map->view = face_view(scene, light, face, m->side);
    const int32_t side = map->view.width;
    const size_t pixels = (size_t)side * (size_t)side;
    map->depth = exi_alloc(pixels, sizeof *map->depth);
    const exi_depth_buffer buffer = {
        map->view, {0, 0, side, side}, map->depth, exi_alloc(pixels, sizeof *buffer.item)};
    const bool made = map->depth && buffer.item;
    if (made)
        exi_draw_scene(scene, &buffer, true);
    for (size_t i = 0; made && i < pixels; i++) {
        const bool solid =
            buffer.item[i] == EXI_NONE ||
            exi_scene_material(scene, buffer.item[i])->alpha_mode == EXI_ALPHA_OPAQUE;
        map->depth[i] =
            solid ? exi_depth_at(&buffer, i)
                  : depth_past_holes(m->frame, &buffer, (int32_t)i % side, (int32_t)i / side);
    }
    free(buffer.item);
    return made;
}

exi_status exi_point_lights_build(const exi_frame_setup *frame, exi_job *job,
                                  exi_point_lights *lights)
{
    const size_t room = (size_t)MOST_GROUPS + frame->lights.sun_count + 1;
    *lights = (exi_point_lights){.lights = exi_alloc(room, sizeof *lights->lights)};
    if (!lights->lights)
        return exi_fail_memory(job->error);
    add_groups(frame, lights);
    add_suns(frame, lights);
    if (frame->options.no_shadows)
        return EXI_OK;
    const float sharing = sqrtf(exi_max((float)lights->count / 4, 1));
    mapping m = {frame, lights, (int32_t)exi_max(FACE_SIDES[frame->options.quality] / sharing, 16)};
    return exi_parallel(job, (size_t)lights->count * EXI_CUBE_FACES, 1, draw_map, &m);
}

void exi_point_lights_free(exi_point_lights *lights)
{
    for (uint32_t i = 0; i < lights->count; i++)
        for (int face = 0; face < EXI_CUBE_FACES; face++)
            free(lights->lights[i].maps[face].depth);
    free(lights->lights);
}

static const exi_shadow_map *map_at(const exi_point_light *light, exi_vec3 point)
{
    const exi_vec3 way = exi_sub(point, light->punctual.position);
    const int axis = exi_largest_axis(exi_v3(fabsf(way.x), fabsf(way.y), fabsf(way.z)));
    return &light->maps[light->is_sun ? 0 : 2 * axis + (exi_axis(way, axis) < 0)];
}

/* A point that a lamp with a size may light, moved clear of its surface. */
typedef struct receiver {
    const exi_point_light *light;
    exi_vec3 point, plane, axis;
    float distance; /* to a ball */
} receiver;

/* Half the width of the penumbra of something that lies `height` toward the light. */
static float penumbra(const receiver *r, float height)
{
    const float radius = r->light->punctual.radius;
    return r->light->is_sun ? height * radius / sqrtf(exi_max(1 - radius * radius, 0.1f))
                            : height * radius / exi_max(r->distance - height, radius);
}

/* The penumbra of what the map holds at tap number `tap`, `out` to the side; 0 if that is nothing
 * that could shadow the point. */
static float penumbra_at(const receiver *r, uint32_t tap, float out)
{
    const exi_vec3 beside =
        exi_add_scaled(r->point, exi_around(r->axis, 0, exi_fraction(tap * 0x9e3779b9u)), out);
    const exi_shadow_map *map = map_at(r->light, beside);
    const exi_vec3 at = exi_raster_project(&map->view, beside);
    const float side = (float)map->view.width;
    if (!(at.x >= 0 && at.y >= 0 && at.x < side && at.y < side))
        return 0;
    const float depth = map->depth[(size_t)at.y * (size_t)map->view.width + (size_t)at.x];
    if (!(depth < at.z))
        return 0;
    const exi_vec3 way =
        exi_sub(exi_raster_unproject(&map->view, (exi_vec2){at.x, at.y}, depth), r->point);
    return exi_dot(way, r->plane) > 0 ? penumbra(r, exi_dot(way, r->axis)) : 0;
}

/* The mean penumbra that the point lies in, or 0. The taps crowd toward the middle, where the
 * narrow ones are. */
static float find_penumbra(const receiver *r)
{
    const exi_raster_view *view = &r->light->maps[0].view;
    const float widest = penumbra(r, r->light->is_sun ? view->high.x : 0.8f * r->distance);
    float sum = 0, count = 0;
    for (uint32_t tap = 0; tap < SEARCH_TAPS; tap++) {
        const float step = (float)tap / SEARCH_TAPS, out = widest * step * step;
        const float width = penumbra_at(r, tap, out);
        sum += width > out ? width : 0;
        count += width > out ? 1.0f : 0;
    }
    return count > 0 ? sum / count : 0;
}

static float seen_softly(const receiver *r, float width)
{
    uint32_t seen = 0;
    for (uint32_t tap = 0; tap < PENUMBRA_TAPS; tap++) {
        const float out = width * sqrtf(((float)tap + 0.5f) / PENUMBRA_TAPS);
        seen += 2 * penumbra_at(r, tap, out) < out;
    }
    return (float)seen / PENUMBRA_TAPS;
}

float exi_point_light_seen(const exi_point_light *light, exi_vec3 point, exi_vec3 plane)
{
    const exi_shadow_map *map = &light->maps[0];
    if (!map->depth)
        return 1;
    const float reach = light->is_sun ? 1 : exi_distance(point, light->punctual.position);
    const float pixel = (map->view.high.x - map->view.low.x) / (float)map->view.width * reach;
    point = exi_add_scaled(point, plane, NORMAL_OFFSET * pixel);
    if (light->punctual.radius > 0) {
        const receiver r = {light, point, plane, exi_lamp_axis(&light->punctual, point), reach};
        const float width = find_penumbra(&r);
        if (width > pixel)
            return seen_softly(&r, width);
    }
    map = map_at(light, point);
    const exi_vec3 at = exi_raster_project(&map->view, point);
    const float last = (float)map->view.width - 1.5f;
    const float x = exi_clamp(at.x, 1.5f, last), y = exi_clamp(at.y, 1.5f, last);
    /* A box two pixels wide, over three by three. */
    const float across[3] = {1 - (x - floorf(x)), 1, x - floorf(x)};
    const float down[3] = {1 - (y - floorf(y)), 1, y - floorf(y)};
    float seen = 0;
    for (size_t v = 0; v < 3; v++)
        for (size_t u = 0; u < 3; u++)
            if (at.z <=
                map->depth[((size_t)y + v - 1) * (size_t)map->view.width + (size_t)x + u - 1])
                seen += across[u] * down[v] / 4;
    return seen;
}
