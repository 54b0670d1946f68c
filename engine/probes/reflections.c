/* Probes are placed as warehouses are: greedily, each where it most improves the service of the
 * customers, who here are points drawn on the shiny surfaces. Each has a home where it would like
 * its probe, and is served by any that can be seen from there, the nearer the better. */
#include "engine/probes/reflections.h"

#include "base/memory.h"

enum {
    MOST_FOUND = 4, /* each costs an engine a texture, and copies of materials */
    CUSTOMERS = 48,
    MOST_CROSSINGS = 16, /* of a host's surface, by one ray */
    ROOM_RAYS = 5        /* along each side of a face, to measure the room */
};

/* A further probe must improve the mean service, which is at most 1, by this much. */
static const float LEAST_GAIN = 0.08f;

/* In choosing a probe, a metre outside its room counts this many more. The loaders agree. */
static const float OUTSIDE_COST = 10;

/* For each face: its axis, and the ways across and down it. */
static const exi_vec3 FACES[EXI_CUBE_FACES][3] = {
    {{1, 0, 0}, {0, 0, -1}, {0, -1, 0}}, {{-1, 0, 0}, {0, 0, 1}, {0, -1, 0}},
    {{0, 1, 0}, {1, 0, 0}, {0, 0, 1}},   {{0, -1, 0}, {1, 0, 0}, {0, 0, -1}},
    {{0, 0, 1}, {1, 0, 0}, {0, -1, 0}},  {{0, 0, -1}, {-1, 0, 0}, {0, -1, 0}}};

exi_vec3 exi_cube_direction(uint32_t face, exi_vec2 at)
{
    const exi_vec3 *axes = FACES[face];
    return exi_normalize(
        exi_add_scaled(exi_add_scaled(axes[0], axes[1], 2 * at.x - 1), axes[2], 2 * at.y - 1));
}

/* The reverse of exi_cube_direction. Returns the face. */
static size_t locate(exi_vec3 direction, exi_vec2 *at)
{
    const int axis =
        exi_largest_axis(exi_v3(fabsf(direction.x), fabsf(direction.y), fabsf(direction.z)));
    const size_t face = 2 * (size_t)axis + (exi_axis(direction, axis) < 0);
    const exi_vec3 way = exi_scale(direction, 0.5f / exi_dot(direction, FACES[face][0]));
    *at = (exi_vec2){0.5f + exi_dot(way, FACES[face][1]), 0.5f + exi_dot(way, FACES[face][2])};
    return face;
}

exi_vec3 exi_cube_read(const exi_image *cube, exi_vec3 direction)
{
    exi_vec2 at;
    exi_image square = *cube;
    square.height = cube->width;
    square.pixels = (exi_vec3 *)cube->pixels + locate(direction, &at) * cube->width * cube->width;
    return exi_image_bilinear(&square, at, EXI_WRAP_CLAMP, EXI_WRAP_CLAMP);
}

void exi_cube_add(exi_image *cube, exi_vec3 direction, exi_vec3 irradiance)
{
    exi_vec2 at;
    const size_t face = locate(direction, &at);
    const float side = (float)cube->width, cosine = exi_dot(direction, FACES[face][0]);
    const size_t x = (size_t)exi_clamp(at.x * side, 0, side - 1);
    const size_t y = (size_t)exi_clamp(at.y * side, 0, side - 1) + face * cube->width;
    const float solid_angle = 4 * cosine * cosine * cosine / (side * side);
    exi_vec3 *pixel = (exi_vec3 *)cube->pixels + y * cube->width + x;
    *pixel = exi_add_scaled(*pixel, irradiance, 1 / solid_angle);
}

static uint32_t object_of(const exi_scene *scene, exi_hit hit)
{
    return hit.side == EXI_NONE ? EXI_NONE : scene->triangles[hit.side / 2].object;
}

exi_hit exi_probe_trace(const exi_tracer *tracer, const exi_probe_site *site, exi_vec3 direction)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_hit hit = exi_trace(tracer, site->position, direction, INFINITY);
    for (int i = 0; i < MOST_CROSSINGS && site->host != EXI_NONE; i++) {
        if (object_of(scene, hit) != site->host)
            break;
        const exi_vec3 beyond = exi_add_scaled(exi_scene_point(scene, hit.side / 2, hit.at),
                                               exi_side_normal(scene, hit.side ^ 1),
                                               scene->facets[hit.side / 2].offset);
        const float passed = hit.t;
        hit = exi_trace(tracer, beyond, direction, INFINITY);
        hit.t += passed;
    }
    return hit;
}

/* The object whose backs lie all round a point, or EXI_NONE. */
static uint32_t find_host(const exi_tracer *tracer, exi_vec3 position)
{
    const exi_vec2 askew = {0.53f, 0.46f}; /* so as not to run along the edges of a tidy model */
    uint32_t host = EXI_NONE;
    for (uint32_t face = 0; face < EXI_CUBE_FACES; face++) {
        const exi_hit hit = exi_trace(tracer, position, exi_cube_direction(face, askew), INFINITY);
        const uint32_t object = object_of(exi_tracer_scene(tracer), hit);
        if (object == EXI_NONE || hit.side % 2 == 0 || (face > 0 && object != host))
            return EXI_NONE;
        host = object;
    }
    return host;
}

/* The median depth of a face, which furniture and windows do not move. */
static float measure_wall(const exi_tracer *tracer, const exi_probe_site *site, uint32_t face)
{
    float depths[ROOM_RAYS * ROOM_RAYS];
    for (int i = 0; i < ROOM_RAYS * ROOM_RAYS; i++) {
        const int x = i % ROOM_RAYS, y = i / ROOM_RAYS;
        const exi_vec2 at = {0.5f + (float)(2 * x + 1 - ROOM_RAYS) / (8 * ROOM_RAYS),
                             0.5f + (float)(2 * y + 1 - ROOM_RAYS) / (8 * ROOM_RAYS)};
        const exi_vec3 direction = exi_cube_direction(face, at);
        const exi_hit hit = exi_probe_trace(tracer, site, direction);
        const float depth = hit.side == EXI_NONE ? exi_tracer_scene(tracer)->extent
                                                 : hit.t * exi_dot(direction, FACES[face][0]);
        int place = i;
        for (; place > 0 && depths[place - 1] > depth; place--)
            depths[place] = depths[place - 1];
        depths[place] = depth;
    }
    return depths[ROOM_RAYS * ROOM_RAYS / 2];
}

static exi_probe_site site_at(const exi_tracer *tracer, exi_vec3 position)
{
    exi_probe_site site = {position, find_host(tracer, position), position, position};
    for (uint32_t face = 0; face < EXI_CUBE_FACES; face++) {
        exi_vec3 *corner = face % 2 ? &site.low : &site.high;
        *corner = exi_add_scaled(*corner, FACES[face][0], measure_wall(tracer, &site, face));
    }
    return site;
}

/* The middle of an object's box. */
static exi_vec3 middle_of(const exi_scene *scene, const exi_object *object, float *radius)
{
    exi_vec3 low = exi_v3(INFINITY, INFINITY, INFINITY), high = exi_scale(low, -1);
    for (uint32_t i = 0; i < object->triangle_count; i++)
        for (int k = 0; k < 3; k++) {
            low = exi_min3(low, exi_scene_corner(scene, object->first_triangle + i, k));
            high = exi_max3(high, exi_scene_corner(scene, object->first_triangle + i, k));
        }
    *radius = exi_distance(low, high) / 2;
    return exi_lerp(low, high, 0.5f);
}

uint32_t exi_nearest_probe(const exi_scene *scene, uint32_t object, const exi_probe_sites *sites)
{
    float radius, least = INFINITY;
    const exi_vec3 middle = middle_of(scene, &scene->objects[object], &radius);
    uint32_t nearest = 0;
    for (uint32_t i = 0; i < sites->count; i++) {
        const exi_probe_site *site = &sites->items[i];
        const exi_vec3 inside = exi_min3(exi_max3(middle, site->low), site->high);
        const float cost =
            exi_distance(middle, site->position) + OUTSIDE_COST * exi_distance(middle, inside);
        if (cost < least) {
            least = cost;
            nearest = i;
        }
    }
    return nearest;
}

/* About the share of a material's look that is reflection, squared so that a metal handle outweighs
 * a painted door. */
static double need_of(const exi_material *m)
{
    const bool varies = m->metallic_roughness_texture.image != EXI_NONE;
    const double polish = varies ? 1 : 1 - pow(exi_clamp(m->roughness, 0, 1), 4);
    const double coat = 0.04 * exi_largest(exi_load3(m->specular));
    const double share = polish * (coat + (varies ? 0.5 : 1) * m->metallic);
    return share * share;
}

typedef struct customer {
    exi_probe_site home; /* without its room */
    float size;          /* of the space that looks much the same as from there */
} customer;

/* A compact solid is at home in its own middle, and any other surface in the air before it. Returns
 * false for a surface that is hidden. */
static bool find_home(const exi_tracer *tracer, uint32_t triangle, exi_vec3 middle, float radius,
                      customer *found)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const exi_facet *facet = &scene->facets[triangle];
    const exi_vec3 point =
        exi_add_scaled(exi_scene_point(scene, triangle, (exi_vec2){1.0f / 3, 1.0f / 3}),
                       facet->normal, facet->offset);
    const exi_hit ahead = exi_trace(tracer, point, facet->normal, radius);
    const float clear = ahead.side == EXI_NONE ? radius : ahead.t, narrowest = 0.02f * radius;
    if (ahead.side != EXI_NONE && (ahead.side % 2 || clear < narrowest))
        return false;
    *found = (customer){{.position = middle, .host = find_host(tracer, middle)}, radius};
    if (found->home.host != scene->triangles[triangle].object)
        *found = (customer){
            {.position = exi_add_scaled(point, facet->normal, clear / 2), .host = EXI_NONE}, clear};
    return true;
}

static uint32_t draw_customers(const exi_tracer *tracer, customer *customers)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    double total = 0, passed = 0;
    uint32_t drawn = 0, count = 0;
    for (int pass = 0; pass < 2; pass++)
        for (const exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++) {
            const double need = need_of(&scene->materials[o->material]);
            exi_vec3 middle = {0};
            float radius = 0;
            for (uint32_t t = o->first_triangle;
                 need > 0 && t < o->first_triangle + o->triangle_count; t++) {
                *(pass == 0 ? &total : &passed) += need * scene->facets[t].area;
                for (; drawn < CUSTOMERS && passed > total * (drawn + 0.5) / CUSTOMERS; drawn++) {
                    if (radius == 0)
                        middle = middle_of(scene, o, &radius);
                    count += find_home(tracer, t, middle, radius, &customers[count]);
                }
            }
        }
    return count;
}

/* From 0 to 1. */
static float service(const exi_tracer *tracer, const exi_probe_site *probe, const customer *served)
{
    const exi_vec3 way = exi_sub(served->home.position, probe->position);
    const float distance = exi_length(way);
    if (distance == 0)
        return 1;
    const exi_hit hit = exi_probe_trace(tracer, probe, exi_normalize(way));
    const bool seen = hit.side == EXI_NONE || hit.t >= distance ||
                      object_of(exi_tracer_scene(tracer), hit) == served->home.host;
    return seen ? served->size / (served->size + distance / 4) : 0;
}

static uint32_t find_points(const exi_tracer *tracer, exi_vec3 *points)
{
    customer customers[CUSTOMERS];
    float services[CUSTOMERS][CUSTOMERS], served[CUSTOMERS] = {0};
    const uint32_t count = draw_customers(tracer, customers);
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t k = 0; k < count; k++)
            services[i][k] = service(tracer, &customers[i].home, &customers[k]);
    for (uint32_t found = 0; found < MOST_FOUND; found++) {
        uint32_t best = EXI_NONE;
        float most = found == 0 ? 0 : LEAST_GAIN * (float)count;
        for (uint32_t i = 0; i < count; i++) {
            float gain = 0;
            for (uint32_t k = 0; k < count; k++)
                gain += exi_max(services[i][k] - served[k], 0);
            if (gain > most) {
                most = gain;
                best = i;
            }
        }
        if (best == EXI_NONE)
            return found;
        points[found] = customers[best].home.position;
        for (uint32_t k = 0; k < count; k++)
            served[k] = exi_max(served[k], services[best][k]);
    }
    return MOST_FOUND;
}

bool exi_probe_can_stand(const exi_scene *scene, const double world[3])
{
    const float farthest = 1000; /* in sizes of the scene, which is then a dot */
    return exi_distance(exi_scene_local(scene, world), scene->low) <= farthest * scene->extent;
}

bool exi_place_probes(const exi_tracer *tracer, const exi_probe_points *points,
                      exi_probe_sites *sites)
{
    exi_vec3 found[MOST_FOUND];
    const exi_vec3 *chosen = points->count ? points->items : found;
    const uint32_t count = points->count ? points->count : find_points(tracer, found);
    *sites = (exi_probe_sites){.items = exi_alloc(count, sizeof *sites->items)};
    for (; sites->items && sites->count < count; sites->count++)
        sites->items[sites->count] = site_at(tracer, chosen[sites->count]);
    return sites->items != NULL;
}
