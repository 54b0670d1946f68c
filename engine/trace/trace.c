#include "engine/trace/trace.h"

#include "base/memory.h"
#include "engine/material/bsdf.h"
#include "engine/scene/overlaps.h"

#if EXI_EMBREE_MAJOR >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <stdio.h>
#include <string.h>

/* The plain tracer's tree holds only what casts. If the scene has more, the tracer has variants,
 * which share a second tree of every triangle and filter its hits. */
struct exi_tracer {
    const exi_scene *scene;
    RTCDevice device;
    RTCScene handle;
    uint8_t *lobes;
    uint8_t *solid_lobes; /* the same where a cut-out is there; or NULL */
    bool cut_outs;        /* whether any triangle has holes that packets can pass */
    bool see_through;     /* whether any triangle lets shadow rays pass */
    const exi_tracer *plain;
    exi_tracer *variants;      /* the camera's, then each coarse level's; or NULL */
    uint32_t level, lod_group; /* of a variant */
};

/* What a query hands to the filters. Embree passes on the address of the first field. */
typedef struct query_context {
#if EXI_EMBREE_MAJOR >= 4
    struct RTCRayQueryContext embree;
#else
    struct RTCIntersectContext embree;
#endif
    const exi_tracer *tracer;
    exi_lanes3 *light; /* of shadow rays, by ray id; NULL if every triangle is solid */
    bool past_holes;
} query_context;

/* Embree 3 takes a context before the rays, and Embree 4 takes arguments after them. */
#if EXI_EMBREE_MAJOR >= 4

static struct RTCIntersectArguments hit_arguments(query_context *context, bool narrow)
{
    struct RTCIntersectArguments arguments;
    rtcInitIntersectArguments(&arguments);
    rtcInitRayQueryContext(&context->embree);
    arguments.context = &context->embree;
    if (narrow)
        arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
    return arguments;
}

static struct RTCOccludedArguments shadow_arguments(query_context *context)
{
    struct RTCOccludedArguments arguments;
    rtcInitOccludedArguments(&arguments);
    rtcInitRayQueryContext(&context->embree);
    arguments.context = &context->embree;
    return arguments;
}

static void intersect_1(const exi_tracer *tracer, struct RTCRayHit *query)
{
    query_context context = {.tracer = tracer};
    struct RTCIntersectArguments arguments = hit_arguments(&context, false);
    rtcIntersect1(tracer->handle, query, &arguments);
}

static void occluded_1(const exi_tracer *tracer, struct RTCRay *ray, exi_lanes3 *light)
{
    query_context context = {.tracer = tracer, .light = light};
    struct RTCOccludedArguments arguments = shadow_arguments(&context);
    rtcOccluded1(tracer->handle, ray, &arguments);
}

static void intersect_16(const exi_tracer *tracer, const int *valid, bool narrow, bool past_holes,
                         struct RTCRayHit16 *query)
{
    query_context context = {.tracer = tracer, .past_holes = past_holes};
    struct RTCIntersectArguments arguments = hit_arguments(&context, narrow);
    rtcIntersect16(valid, tracer->handle, query, &arguments);
}

static void occluded_16(const exi_tracer *tracer, const int *valid, struct RTCRay16 *rays,
                        exi_lanes3 *light)
{
    query_context context = {.tracer = tracer, .light = light};
    struct RTCOccludedArguments arguments = shadow_arguments(&context);
    rtcOccluded16(valid, tracer->handle, rays, &arguments);
}

#else

static query_context make_context(const exi_tracer *tracer, exi_lanes3 *light)
{
    query_context context = {.tracer = tracer, .light = light};
    rtcInitIntersectContext(&context.embree);
    return context;
}

static void intersect_1(const exi_tracer *tracer, struct RTCRayHit *query)
{
    query_context context = make_context(tracer, NULL);
    rtcIntersect1(tracer->handle, &context.embree, query);
}

static void occluded_1(const exi_tracer *tracer, struct RTCRay *ray, exi_lanes3 *light)
{
    query_context context = make_context(tracer, light);
    rtcOccluded1(tracer->handle, &context.embree, ray);
}

static void intersect_16(const exi_tracer *tracer, const int *valid, bool narrow, bool past_holes,
                         struct RTCRayHit16 *query)
{
    query_context context = make_context(tracer, NULL);
    context.past_holes = past_holes;
    if (narrow)
        context.embree.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    rtcIntersect16(valid, tracer->handle, &context.embree, query);
}

static void occluded_16(const exi_tracer *tracer, const int *valid, struct RTCRay16 *rays,
                        exi_lanes3 *light)
{
    query_context context = make_context(tracer, light);
    rtcOccluded16(valid, tracer->handle, &context.embree, rays);
}

#endif

static exi_status embree_status(RTCDevice device, exi_error *error)
{
    enum RTCError code = rtcGetDeviceError(device);
    if (code == RTC_ERROR_NONE && device)
        return EXI_OK;
    if (code == RTC_ERROR_OUT_OF_MEMORY)
        return exi_fail_memory(error);
    return exi_fail(error, EXI_ERROR_INTERNAL, "Embree failed with error %d%s", (int)code,
                    code == RTC_ERROR_UNSUPPORTED_CPU ? ": it does not support this CPU" : "");
}

typedef union word {
    float real;
    uint32_t number;
} word;

/* Embree's accessors for a packet of any width are C++ only. A packet of n has the fields of one
 * ray or hit in the same order, each n times over. */
static word word_of(const void *packet, size_t offset, unsigned n, unsigned lane)
{
    word value;
    memcpy(&value, (const char *)packet + offset * n + lane * sizeof value, sizeof value);
    return value;
}

static bool is_cut_out(const exi_material *material)
{
    return material->alpha_mode == EXI_ALPHA_MASK && material->transmission == 0;
}

/* Lets a ray carry on through a hole, without starting again from the root of the tree. */
static void filter_holes(const struct RTCFilterFunctionNArguments *found)
{
    const query_context *context = (const query_context *)found->context;
    const exi_tracer *tracer = context->tracer;
    const unsigned n = found->N;
    for (unsigned i = 0; context->past_holes && i < n; i++) {
        const uint32_t t = word_of(found->hit, offsetof(struct RTCHit, primID), n, i).number;
        if (!found->valid[i] || !(tracer->lobes[t] & EXI_LOBE_STRAIGHT) ||
            !is_cut_out(exi_scene_material(tracer->scene, t)))
            continue;
        const exi_vec2 at = {word_of(found->hit, offsetof(struct RTCHit, u), n, i).real,
                             word_of(found->hit, offsetof(struct RTCHit, v), n, i).real};
        if (exi_coverage_at(tracer->scene, t, at) == 0)
            found->valid[i] = 0;
    }
}

/* Lets a shadow ray carry on past a triangle that some of its light gets through. Embree reports
 * each triangle once, except at its high build quality, which splits them. */
static void filter_shadow(const struct RTCFilterFunctionNArguments *found)
{
    const exi_tracer *tracer = ((const query_context *)found->context)->tracer;
    exi_lanes3 *light = ((const query_context *)found->context)->light;
    const unsigned n = found->N;
    for (unsigned i = 0; light && i < n; i++) {
        if (!found->valid[i])
            continue;
        const uint32_t triangle = word_of(found->hit, offsetof(struct RTCHit, primID), n, i).number;
        if (!(tracer->lobes[triangle] & EXI_LOBE_STRAIGHT))
            continue;
        const exi_vec2 at = {word_of(found->hit, offsetof(struct RTCHit, u), n, i).real,
                             word_of(found->hit, offsetof(struct RTCHit, v), n, i).real};
        if (is_cut_out(exi_scene_material(tracer->scene, triangle))) {
            found->valid[i] = exi_coverage_at(tracer->scene, triangle, at) > 0 ? -1 : 0;
            continue;
        }
        const exi_vec3 ray = {word_of(found->ray, offsetof(struct RTCRay, dir_x), n, i).real,
                              word_of(found->ray, offsetof(struct RTCRay, dir_y), n, i).real,
                              word_of(found->ray, offsetof(struct RTCRay, dir_z), n, i).real};
        const exi_bsdf bsdf = exi_bsdf_at(tracer->scene, exi_side(triangle, false), at);
        const exi_vec3 through = exi_bsdf_straight(&bsdf, exi_normalize(ray));
        const int lane = (int)word_of(found->ray, offsetof(struct RTCRay, id), n, i).number;
        exi_set_lane(light, lane, exi_mul(exi_lane(light, lane), through));
        if (exi_sum(through) > 0)
            found->valid[i] = 0;
    }
}

static bool meets(const exi_tracer *variant, const exi_object *object)
{
    if (variant->level == 0)
        return object->level == 0;
    return object->shadows != EXI_SHADOWS_OFF &&
           object->level == (object->lod_group == variant->lod_group ? variant->level : 0);
}

/* Serves a variant's rays of both kinds. */
static void filter_objects(const struct RTCFilterFunctionNArguments *found)
{
    const exi_tracer *variant = ((const query_context *)found->context)->tracer;
    const exi_scene *scene = variant->scene;
    for (unsigned i = 0; i < found->N; i++) {
        if (!found->valid[i])
            continue;
        const uint32_t t = word_of(found->hit, offsetof(struct RTCHit, primID), found->N, i).number;
        if (!meets(variant, &scene->objects[scene->triangles[t].object]))
            found->valid[i] = 0;
    }
    filter_holes(found);
    if (variant->see_through)
        filter_shadow(found);
}

static bool find_lobes(exi_tracer *tracer)
{
    const exi_scene *scene = tracer->scene;
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const exi_object *object = &scene->objects[i];
        const unsigned lobes = exi_transport_lobes(&scene->materials[object->material]);
        if (!lobes || object->shadows == EXI_SHADOWS_OFF)
            continue;
        if (!tracer->lobes)
            tracer->lobes = exi_alloc_zero(scene->triangle_count, sizeof *tracer->lobes);
        if (!tracer->lobes)
            return false;
        memset(&tracer->lobes[object->first_triangle], (int)lobes, object->triangle_count);
        tracer->see_through |= (lobes & EXI_LOBE_STRAIGHT) != 0;
        const unsigned holes =
            is_cut_out(&scene->materials[object->material]) ? lobes & EXI_LOBE_STRAIGHT : 0;
        tracer->cut_outs |= holes != 0;
        if (lobes != holes && !tracer->solid_lobes &&
            !(tracer->solid_lobes =
                  exi_alloc_zero(scene->triangle_count, sizeof *tracer->solid_lobes)))
            return false;
        if (lobes != holes)
            memset(&tracer->solid_lobes[object->first_triangle], (int)(lobes & ~holes),
                   object->triangle_count);
    }
    return true;
}

static void attach_triangles(const exi_tracer *tracer, RTCScene handle, bool all)
{
    const exi_scene *scene = tracer->scene;
    RTCGeometry geometry = rtcNewGeometry(tracer->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    if (!geometry)
        return;
    /* Embree reads each vertex as 16 bytes, so the scene keeps a spare one after the last. */
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                               scene->positions, 0, sizeof *scene->positions, scene->vertex_count);
    uint32_t *indices =
        rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                3 * sizeof *indices, scene->triangle_count);
    /* A triangle that is left out keeps its number, but shrinks to a point that no ray can hit. */
    for (uint32_t t = 0; indices && t < scene->triangle_count; t++) {
        const bool kept = scene->facets[t].area > 0 && (all || exi_scene_casts(scene, t));
        for (size_t corner = 0; corner < 3; corner++)
            indices[3 * (size_t)t + corner] = scene->triangles[t].vertex[kept ? corner : 0];
    }
    if (all || tracer->cut_outs)
        rtcSetGeometryIntersectFilterFunction(geometry, all ? filter_objects : filter_holes);
    if (all || tracer->see_through)
        rtcSetGeometryOccludedFilterFunction(geometry, all ? filter_objects : filter_shadow);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(handle, geometry);
    rtcReleaseGeometry(geometry);
}

static RTCScene build_tree(const exi_tracer *tracer, bool all)
{
    RTCScene handle = tracer->device ? rtcNewScene(tracer->device) : NULL;
    if (handle) {
        /* Robust mode lets no ray slip between two triangles that share an edge. */
        rtcSetSceneFlags(handle, RTC_SCENE_FLAG_ROBUST);
        attach_triangles(tracer, handle, all);
        rtcCommitScene(handle);
    }
    return handle;
}

static void fill_variants(exi_tracer *plain)
{
    const exi_scene *scene = plain->scene;
    exi_tracer variant = *plain;
    variant.handle = build_tree(plain, true);
    plain->variants[0] = variant;
    for (const exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++) {
        variant.level = o->level;
        variant.lod_group = o->lod_group;
        plain->variants[o->level] = variant;
    }
}

/* Embree can be built in ways that would give wrong light without any error. */
static exi_status check_build(const exi_tracer *tracer, exi_error *error)
{
    if (rtcGetDeviceProperty(tracer->device, RTC_DEVICE_PROPERTY_BACKFACE_CULLING_ENABLED))
        return exi_fail(error, EXI_ERROR_UNSUPPORTED,
                        "this Embree was built with EMBREE_BACKFACE_CULLING, so light would leak");
    if ((tracer->see_through || tracer->variants) &&
        !rtcGetDeviceProperty(tracer->device, RTC_DEVICE_PROPERTY_FILTER_FUNCTION_SUPPORTED))
        return exi_fail(
            error, EXI_ERROR_UNSUPPORTED,
            "this Embree was built without EMBREE_FILTER_FUNCTION, which panes and cut-outs need");
    return EXI_OK;
}

exi_status exi_tracer_create(const exi_scene *scene, exi_job *job, exi_tracer **tracer)
{
    *tracer = NULL;
    exi_tracer *made = exi_alloc_zero(1, sizeof *made);
    if (!made)
        return exi_fail_memory(job->error);
    made->scene = scene;
    made->plain = made;
    if (!scene->all_cast)
        made->variants = exi_alloc_zero((size_t)scene->level_count + 1, sizeof *made->variants);
    if ((!scene->all_cast && !made->variants) || !find_lobes(made)) {
        exi_tracer_free(made);
        return exi_fail_memory(job->error);
    }
    /* While the device lives, `threads` also caps any other use of TBB in the process. */
    char settings[64];
    snprintf(settings, sizeof settings, "threads=%u,frequency_level=simd512", job->threads);
    made->device = rtcNewDevice(settings);
    made->handle = build_tree(made, false);
    if (made->variants)
        fill_variants(made);
    exi_status status = embree_status(made->device, job->error);
    if (status == EXI_OK)
        status = check_build(made, job->error);
    if (status == EXI_OK)
        *tracer = made;
    else
        exi_tracer_free(made);
    return status;
}

void exi_tracer_free(exi_tracer *tracer)
{
    if (!tracer)
        return;
    if (tracer->handle)
        rtcReleaseScene(tracer->handle);
    if (tracer->variants && tracer->variants->handle)
        rtcReleaseScene(tracer->variants->handle);
    if (tracer->device)
        rtcReleaseDevice(tracer->device);
    free(tracer->variants);
    free(tracer->lobes);
    free(tracer->solid_lobes);
    free(tracer);
}

const uint8_t *exi_tracer_lobes(const exi_tracer *tracer)
{
    return tracer->lobes;
}

const uint8_t *exi_tracer_solid_lobes(const exi_tracer *tracer)
{
    return tracer->solid_lobes;
}

const exi_scene *exi_tracer_scene(const exi_tracer *tracer)
{
    return tracer->scene;
}

const exi_tracer *exi_tracer_for_level(const exi_tracer *tracer, uint32_t level)
{
    return level - 1 < tracer->scene->level_count ? &tracer->variants[level] : tracer->plain;
}

const exi_tracer *exi_tracer_for_camera(const exi_tracer *tracer)
{
    return tracer->variants ? tracer->variants : tracer;
}

static struct RTCRay make_ray(exi_vec3 origin, exi_vec3 direction, float reach)
{
    return (struct RTCRay){.org_x = origin.x,
                           .org_y = origin.y,
                           .org_z = origin.z,
                           .dir_x = direction.x,
                           .dir_y = direction.y,
                           .dir_z = direction.z,
                           .tfar = reach,
                           .mask = UINT32_MAX};
}

exi_hit exi_trace(const exi_tracer *tracer, exi_vec3 origin, exi_vec3 direction, float reach)
{
    struct RTCRayHit query = {.ray = make_ray(origin, direction, reach),
                              .hit.geomID = RTC_INVALID_GEOMETRY_ID};
    intersect_1(tracer, &query);
    const struct RTCHit *hit = &query.hit;
    if (hit->geomID == RTC_INVALID_GEOMETRY_ID)
        return (exi_hit){.side = EXI_NONE, .t = reach};
    bool back = exi_dot(exi_v3(hit->Ng_x, hit->Ng_y, hit->Ng_z), direction) > 0;
    exi_hit found = {exi_side(hit->primID, back), {hit->u, hit->v}, query.ray.tfar};
    if (exi_side_may_be_hidden(tracer->scene, found.side))
        exi_move_to_shown_side(tracer->scene, &found.side, &found.at);
    return found;
}

bool exi_occluded(const exi_tracer *tracer, exi_vec3 origin, exi_vec3 direction, float reach)
{
    struct RTCRay ray = make_ray(origin, direction, reach);
    occluded_1(tracer, &ray, NULL);
    return ray.tfar < 0;
}

exi_vec3 exi_shadow(const exi_tracer *tracer, exi_vec3 origin, exi_vec3 direction, float reach,
                    exi_vec3 light)
{
    struct RTCRay ray = make_ray(origin, direction, reach);
    exi_lanes3 lanes;
    exi_set_lane(&lanes, 0, light);
    occluded_1(tracer, &ray, &lanes);
    return ray.tfar < 0 ? exi_v3(0, 0, 0) : exi_lane(&lanes, 0);
}

EXI_INLINE void make_rays(const exi_packet *restrict packet, struct RTCRay16 *restrict rays,
                          int *restrict valid)
{
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++) {
        valid[i] = packet->reach[i] > 0 ? -1 : 0;
        rays->org_x[i] = packet->origin.x[i];
        rays->org_y[i] = packet->origin.y[i];
        rays->org_z[i] = packet->origin.z[i];
        rays->dir_x[i] = packet->direction.x[i];
        rays->dir_y[i] = packet->direction.y[i];
        rays->dir_z[i] = packet->direction.z[i];
        rays->tnear[i] = rays->time[i] = 0;
        rays->tfar[i] = exi_max(packet->reach[i], 0);
        rays->mask[i] = UINT32_MAX;
        rays->id[i] = (unsigned)i;
        rays->flags[i] = 0;
    }
}

EXI_WIDE static void trace_packet(const exi_tracer *tracer, bool past_holes,
                                  const exi_packet *restrict packet, exi_packet_hits *restrict hits)
{
    _Alignas(64) int valid[EXI_LANES];
    struct RTCRayHit16 query;
    struct RTCHit16 *hit = &query.hit;
    make_rays(packet, &query.ray, valid);
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++) {
        hit->geomID[i] = hit->primID[i] = RTC_INVALID_GEOMETRY_ID;
        hit->Ng_x[i] = hit->Ng_y[i] = hit->Ng_z[i] = hit->u[i] = hit->v[i] = 0;
    }
    intersect_16(tracer, valid, packet->narrow, past_holes, &query);
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++) {
        float facing = exi_dot(exi_v3(hit->Ng_x[i], hit->Ng_y[i], hit->Ng_z[i]),
                               exi_lane(&packet->direction, i));
        uint32_t side = 2 * hit->primID[i] + (facing > 0 ? 1u : 0u);
        hits->side[i] = hit->geomID[i] == RTC_INVALID_GEOMETRY_ID ? EXI_NONE : side;
        hits->u[i] = hit->u[i];
        hits->v[i] = hit->v[i];
        hits->t[i] = query.ray.tfar[i];
    }
}

static void move_to_shown_sides(const exi_tracer *tracer, exi_packet_hits *hits)
{
    for (int i = 0; tracer->scene->overlaps.boxes && i < EXI_LANES; i++) {
        if (hits->side[i] == EXI_NONE || !exi_side_may_be_hidden(tracer->scene, hits->side[i]))
            continue;
        exi_vec2 at = {hits->u[i], hits->v[i]};
        exi_move_to_shown_side(tracer->scene, &hits->side[i], &at);
        hits->u[i] = at.x;
        hits->v[i] = at.y;
    }
}

void exi_trace_packet(const exi_tracer *tracer, const exi_packet *packet, exi_packet_hits *hits)
{
    trace_packet(tracer, false, packet, hits);
    move_to_shown_sides(tracer, hits);
}

void exi_trace_past_holes(const exi_tracer *tracer, const exi_packet *packet, exi_packet_hits *hits)
{
    trace_packet(tracer, tracer->cut_outs, packet, hits);
    move_to_shown_sides(tracer, hits);
}

EXI_WIDE static uint32_t occluded_packet(const exi_tracer *tracer, const exi_packet *packet,
                                         exi_lanes3 *light)
{
    _Alignas(64) int valid[EXI_LANES];
    struct RTCRay16 rays;
    make_rays(packet, &rays, valid);
    occluded_16(tracer, valid, &rays, light);
    uint32_t blocked = 0;
#pragma omp simd reduction(| : blocked)
    for (int i = 0; i < EXI_LANES; i++)
        blocked |= (rays.tfar[i] < 0 ? 1u : 0u) << i;
    return blocked;
}

uint32_t exi_occluded_packet(const exi_tracer *tracer, const exi_packet *packet)
{
    return occluded_packet(tracer, packet, NULL);
}

uint32_t exi_shadow_packet(const exi_tracer *tracer, const exi_packet *packet, exi_lanes3 *light)
{
    return occluded_packet(tracer, packet, light);
}
