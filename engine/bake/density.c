/* The blur of a lightmap errs in proportion to that detail and to the texel's width, and a texel
 * costs one over its width squared. So density should follow the cube root of the detail. */
#include "engine/bake/density.h"

#include "base/memory.h"

#include <float.h>

enum {
    TRIANGLES_A_TASK = 1024
};

/* A face counts as unlit below this share of the scene's typical irradiance. */
static const float UNLIT = 1e-3f;

/* Light from lamps and emitters counts from this share of the irradiance. */
static const float NOTICED = 2e-3f;

/* Under the open sky the light is flat. It takes on detail as other surfaces fill this share of the
 * view. */
static const float CROWDED = 0.5f;

static const float UNLIT_DENSITY = 0.125f, OPEN_DENSITY = 0.15f, SOFT_DENSITY = 0.5f,
                   LAMP_DENSITY = 1, MOST_DENSITY = 2;

/* The edges of sunlight are found by pairs of points. In texels of a page that all surfaces share
 * evenly: the area that a pair stands for, its length, and the distance between edges that asks for
 * a density of 1. */
static const float PAIR_AREA = 8, PAIR_LENGTH = 4, EDGE_SPACING = 30;

typedef struct judging {
    const exi_tracer *tracer;
    const exi_scene *scene;
    const exi_lights *lights;
    const exi_radiosity *survey;
    float texel;
    exi_job *job;
    float *detail; /* for each triangle: its density, cubed */
} judging;

/* Pairs of points in lanes 2 i and 2 i + 1, on their way to one sun. */
typedef struct pairs {
    exi_packet rays;
    int count;
    uint32_t triangle[EXI_LANES / 2];
    float worth[EXI_LANES / 2]; /* the detail that it stands for, if an edge parts it */
} pairs;

static float cube(float value)
{
    return value * value * value;
}

static float density_for(const exi_radiosity *survey, uint32_t patch, float unlit)
{
    const exi_patch_light *light = &survey->light[patch];
    const float level = exi_sum(light->irradiance);
    if (level < unlit)
        return UNLIT_DENSITY;
    /* A mirror or glass shows nothing of its lightmap. */
    if (light->resting == 0)
        return OPEN_DENSITY;
    if (light->local > NOTICED * level)
        return LAMP_DENSITY;
    const float crowding = exi_clamp((1 - survey->factors->escape[patch]) / CROWDED, 0, 1);
    return OPEN_DENSITY + (SOFT_DENSITY - OPEN_DENSITY) * crowding;
}

static void add_smooth_detail(const judging *j)
{
    const exi_patches *patches = j->survey->patches;
    const float unlit = UNLIT * exi_radiosity_typical(j->survey);
    for (uint32_t patch = 0; patch < patches->count; patch++) {
        const float detail = cube(density_for(j->survey, patch, unlit));
        for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1];
             e++) {
            const exi_element *element = &patches->elements[e];
            if (element->side % 2 == 0)
                j->detail[element->side / 2] +=
                    detail * element->area / j->scene->facets[element->side / 2].area;
        }
    }
}

static void trace_pairs(const judging *j, pairs *p)
{
    exi_lanes3 light;
    for (int lane = 0; lane < EXI_LANES; lane++) {
        p->rays.reach[lane] = lane < 2 * p->count ? FLT_MAX : 0;
        exi_set_lane(&light, lane, exi_v3(1, 1, 1));
    }
    const uint32_t blocked = exi_shadow_packet(j->tracer, &p->rays, &light);
    for (ptrdiff_t i = 0; i < p->count; i++) {
        const float first = blocked >> 2 * i & 1 ? 0 : light.y[2 * i];
        const float second = blocked >> 2 * i & 2 ? 0 : light.y[2 * i + 1];
        j->detail[p->triangle[i]] += p->worth[i] * fabsf(first - second);
    }
    exi_job_count_rays(j->job, 2 * (uint64_t)p->count);
    p->count = 0;
}

/* A line of length l crosses edges of length e to the unit of area about 2 l e / pi times. */
static void add_pairs(const judging *j, const exi_punctual *sun, uint32_t triangle, pairs *p)
{
    const exi_facet *facet = &j->scene->facets[triangle];
    const float sunlight = -exi_dot(sun->direction, facet->normal) * exi_sum(sun->intensity);
    const float texels = facet->area / (j->texel * j->texel);
    if (!(sunlight > 0) || texels < 1)
        return;
    const uint32_t count = (uint32_t)ceilf(texels / PAIR_AREA);
    const uint64_t seed = exi_subseed(0, triangle);
    for (uint32_t i = 0; i < count; i++) {
        const exi_vec2 at = exi_sample_triangle(exi_sample_2d(seed, i));
        const exi_vec3 from = exi_scene_point(j->scene, triangle, at);
        const exi_vec2 toward = exi_sample_triangle(exi_sample_2d(exi_subseed(seed, i), 0));
        const exi_vec3 way = exi_sub(exi_scene_point(j->scene, triangle, toward), from);
        const float length = exi_min(exi_length(way), PAIR_LENGTH * j->texel);
        const exi_vec3 start = exi_add_scaled(from, facet->normal, facet->offset);
        exi_set_lane(&p->rays.origin, 2 * p->count, start);
        exi_set_lane(&p->rays.origin, 2 * p->count + 1,
                     exi_add_scaled(start, exi_normalize(way), length));

        const uint32_t patch = exi_patch_at(j->survey->patches, exi_side(triangle, false), at);
        const exi_patch_light *light = &j->survey->light[patch];
        const float contrast =
            sunlight / (sunlight + exi_sum(exi_patch_gathered(light)) + light->local);
        p->triangle[p->count] = triangle;
        p->worth[p->count] = light->resting * contrast * EXI_PI_F / 2 * EDGE_SPACING * j->texel /
                             exi_max(length, j->texel) / (float)count;
        if (++p->count == EXI_LANES / 2)
            trace_pairs(j, p);
    }
}

static bool judge_triangles(void *context, exi_range range)
{
    const judging *j = context;
    for (uint32_t s = 0; s < j->lights->sun_count; s++) {
        const exi_punctual *sun = &j->lights->suns[s];
        pairs p = {0};
        for (int lane = 0; lane < EXI_LANES; lane++)
            exi_set_lane(&p.rays.direction, lane, exi_scale(sun->direction, -1));
        for (size_t t = range.begin; t < range.end; t++)
            add_pairs(j, sun, (uint32_t)t, &p);
        trace_pairs(j, &p);
    }
    for (size_t t = range.begin; t < range.end; t++)
        j->detail[t] = exi_clamp(cbrtf(j->detail[t]), UNLIT_DENSITY, MOST_DENSITY);
    return true;
}

/* Makes the mean density of all the texels 1, so that the texel size is a typical one. */
static void normalise(const exi_scene *scene, float *density)
{
    double texels = 0, sum = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        texels += (double)scene->facets[t].area * density[t] * density[t];
        sum += (double)scene->facets[t].area * cube(density[t]);
    }
    for (uint32_t t = 0; sum > 0 && t < scene->triangle_count; t++)
        density[t] *= (float)(texels / sum);
}

exi_status exi_texel_density(const exi_tracer *tracer, const exi_lights *lights,
                             const exi_radiosity *survey, double texels, exi_job *job,
                             float **density)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    *density = exi_alloc_zero(scene->triangle_count, sizeof **density);
    if (!*density)
        return exi_fail_memory(job->error);
    judging j = {tracer, scene, lights, survey, (float)sqrt(scene->area / texels), job, *density};
    add_smooth_detail(&j);
    const exi_status status =
        exi_parallel_quiet(job, scene->triangle_count, TRIANGLES_A_TASK, judge_triangles, &j);
    normalise(scene, *density);
    return status;
}
