/* The surface to be meshed anew is gathered into coarse patches, which share the trees of the kept
 * ones, and is refined as any other would be. */
#include "engine/patch/carry.h"

#include "base/memory.h"

#include <float.h>
#include <string.h>

enum {
    DIRECTIONS = 6,
    MOST_GROUPS = 8,
    MOST_PARTS = 64 /* of an earlier patch */
};

typedef struct carrying {
    const exi_scene *scene;
    const exi_patches *before;
    const exi_changes *changes;
    uint32_t *triangle_of; /* for each earlier triangle: the same one, with area; or EXI_NONE */
    bool *stale;           /* for each earlier patch */
    exi_patches coarse;
    uint32_t *parts; /* for each coarse patch */
} carrying;

/* An earlier element as it is now. Its side is EXI_NONE if its object has changed. */
static exi_element element_now(const carrying *c, uint32_t index)
{
    exi_element element = c->before->elements[index];
    const uint32_t triangle = c->triangle_of[element.side / 2];
    const uint32_t earlier_sides = 2 * c->changes->before->triangle_count;
    element.side = triangle == EXI_NONE ? EXI_NONE : exi_side(triangle, element.side % 2);
    element.node = element.node < earlier_sides
                       ? element.side
                       : element.node - earlier_sides + 2 * c->scene->triangle_count;
    return element;
}

static void carry_trees(carrying *c)
{
    const exi_snapshot *snapshot = c->changes->before;
    const uint32_t earlier_sides = 2 * snapshot->triangle_count,
                   sides = 2 * c->scene->triangle_count;
    memset(c->triangle_of, 0xff, snapshot->triangle_count * sizeof *c->triangle_of);
    for (uint32_t i = 0; i < c->scene->object_count; i++)
        for (uint32_t t = 0; c->changes->same[i] && t < c->scene->objects[i].triangle_count; t++)
            if (c->scene->facets[c->scene->objects[i].first_triangle + t].area > 0)
                c->triangle_of[snapshot->objects[c->changes->source[i]].first_triangle + t] =
                    c->scene->objects[i].first_triangle + t;
    for (uint32_t side = 0; side < sides; side++)
        c->coarse.nodes[side] = (exi_patch_node){.link = EXI_PATCH_LEAF};
    for (uint32_t i = 0; i < c->before->node_count; i++) {
        exi_patch_node node = c->before->nodes[i];
        if (node.link < EXI_PATCH_LEAF)
            node.link += sides - earlier_sides;
        if (i >= earlier_sides)
            c->coarse.nodes[i - earlier_sides + sides] = node;
        else if (c->triangle_of[i / 2] != EXI_NONE)
            c->coarse.nodes[exi_side(c->triangle_of[i / 2], i % 2)] = node;
    }
}

static bool is_stale(const carrying *c, uint32_t patch)
{
    const exi_patches *before = c->before;
    exi_box own = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    for (uint32_t e = before->first_element[patch]; e < before->first_element[patch + 1]; e++) {
        const exi_element element = element_now(c, e);
        if (element.side == EXI_NONE)
            return true;
        for (uint32_t k = 0; k < element.corner_count; k++) {
            const exi_vec3 point = exi_scene_point(c->scene, element.side / 2,
                                                   before->corners[element.first_corner + k]);
            own = (exi_box){exi_min3(own.low, point), exi_max3(own.high, point)};
        }
    }
    for (const exi_box *box = c->changes->boxes; box < c->changes->boxes + c->changes->box_count;
         box++)
        if (exi_largest(exi_sub(exi_max3(own.low, box->low), exi_min3(own.high, box->high))) <= 0)
            return true;
    return false;
}

/* The geometric mean, which the many fine patches of what is on show decide. */
static double usual_area(const exi_patches *patches)
{
    double sum = 0, count = 0;
    for (uint32_t i = 0; i < patches->count; i++) {
        sum += patches->area[i] > 0 ? log(patches->area[i]) : 0;
        count += patches->area[i] > 0;
    }
    return exp(sum / fmax(count, 1));
}

static void add_element(exi_patches *patches, exi_element element)
{
    patches->elements[patches->element_count++] = element;
    patches->area[patches->count] += element.area;
}

static void end_patch(exi_patches *patches, uint32_t parent)
{
    patches->parent[patches->count] = parent;
    patches->first_element[++patches->count] = patches->element_count;
}

/* Two parts at least, since a patch that stays whole is not cut where things stand on it. */
static void end_coarse_patch(carrying *c, uint32_t parent, double usual, double most)
{
    c->parts[c->coarse.count] =
        (uint32_t)fmax(fmin(c->coarse.area[c->coarse.count] / usual, most), 2);
    if (c->coarse.element_count > c->coarse.first_element[c->coarse.count])
        end_patch(&c->coarse, parent);
}

static void gather_coarse_patches(carrying *c)
{
    const exi_patches *before = c->before;
    const double usual = usual_area(before);
    for (uint32_t patch = 0; patch < before->count; patch++) {
        c->stale[patch] = c->changes->box_count > 0 && is_stale(c, patch);
        if (!c->stale[patch])
            continue;
        for (uint32_t e = before->first_element[patch]; e < before->first_element[patch + 1]; e++)
            if (element_now(c, e).side != EXI_NONE)
                add_element(&c->coarse, element_now(c, e));
        end_coarse_patch(c, patch, usual, MOST_PARTS);
    }
    for (uint32_t i = 0; i < c->scene->object_count; i++) {
        const exi_object *o = &c->scene->objects[i];
        for (uint32_t direction = 0; !c->changes->same[i] && direction < DIRECTIONS; direction++) {
            for (uint32_t k = 0; k < 2 * o->triangle_count; k++) {
                const uint32_t side = exi_side(o->first_triangle, false) + k;
                const float area = c->scene->facets[side / 2].area;
                if (area > 0 &&
                    (uint32_t)exi_nearest_direction(exi_side_normal(c->scene, side)) == direction)
                    add_element(&c->coarse,
                                (exi_element){side, side, before->corner_count, 3, area});
            }
            end_coarse_patch(c, EXI_NONE, usual, before->count / 64.0);
        }
    }
}

/* Leaves the nodes to the caller. The corners start with the earlier ones. */
static bool allocate(const exi_patches *before, size_t count, size_t elements, size_t corners,
                     exi_patches *patches)
{
    *patches = (exi_patches){
        .first_element = exi_alloc_zero(before->count + count + 1, sizeof *patches->first_element),
        .area = exi_alloc_zero(before->count + count + 1, sizeof *patches->area),
        .parent = exi_alloc(before->count + count, sizeof *patches->parent),
        .elements = exi_alloc(before->element_count + elements, sizeof *patches->elements),
        .corners = exi_alloc(before->corner_count + corners, sizeof *patches->corners),
        .corner_count = before->corner_count + (uint32_t)corners};
    if (patches->corners)
        memcpy(patches->corners, before->corners, before->corner_count * sizeof *before->corners);
    return patches->first_element && patches->area && patches->parent && patches->elements &&
           patches->corners;
}

/* Takes over the nodes of `fine`. */
static bool join(const carrying *c, exi_patches *fine, exi_patches *patches)
{
    const exi_patches *before = c->before;
    if (!allocate(before, fine->count, fine->element_count, fine->corner_count, patches))
        return false;
    patches->nodes = fine->nodes;
    patches->node_count = fine->node_count;
    patches->added = fine->count;
    fine->nodes = NULL;
    memcpy(patches->corners + before->corner_count, fine->corners,
           fine->corner_count * sizeof *fine->corners);
    for (uint32_t patch = 0; patch < before->count; patch++) {
        for (uint32_t e = before->first_element[patch];
             !c->stale[patch] && e < before->first_element[patch + 1]; e++)
            add_element(patches, element_now(c, e));
        end_patch(patches, patch);
    }
    for (uint32_t patch = 0; patch < fine->count; patch++) {
        for (uint32_t e = fine->first_element[patch]; e < fine->first_element[patch + 1]; e++) {
            exi_element element = fine->elements[e];
            element.first_corner += before->corner_count;
            patches->nodes[element.node].link = EXI_PATCH_LEAF + patches->count;
            add_element(patches, element);
        }
        end_patch(patches, c->coarse.parent[fine->parent[patch]]);
    }
    return true;
}

exi_status exi_patches_carry(const exi_tracer *tracer, const exi_patches *before,
                             const exi_changes *changes, exi_job *job, exi_patches *patches)
{
    *patches = (exi_patches){0};
    const exi_scene *scene = exi_tracer_scene(tracer);
    const exi_vec2 whole[3] = {{0, 0}, {1, 0}, {0, 1}};
    const uint32_t sides = 2 * scene->triangle_count;
    const size_t seeds = (size_t)DIRECTIONS * scene->object_count;
    carrying c = {scene,
                  before,
                  changes,
                  exi_alloc(changes->before->triangle_count, sizeof *c.triangle_of),
                  exi_alloc(before->count, sizeof *c.stale),
                  .parts = exi_alloc(before->count + seeds + 1, sizeof *c.parts)};
    const bool allocated = allocate(before, seeds, sides, 3, &c.coarse);
    c.coarse.node_count = before->node_count - 2 * changes->before->triangle_count + sides;
    c.coarse.nodes = exi_alloc(c.coarse.node_count, sizeof *c.coarse.nodes);
    exi_patches fine = {0};
    exi_status status = EXI_OK;
    if (allocated && c.triangle_of && c.stale && c.parts && c.coarse.nodes) {
        memcpy(c.coarse.corners + before->corner_count, whole, sizeof whole);
        carry_trees(&c);
        gather_coarse_patches(&c);
        status = exi_patches_refine(tracer, &c.coarse, c.parts, MOST_GROUPS, job, &fine);
        if (status == EXI_OK && !join(&c, &fine, patches))
            status = exi_fail_memory(job->error);
    } else {
        status = exi_fail_memory(job->error);
    }
    exi_patches_free(&fine);
    exi_patches_free(&c.coarse);
    free(c.triangle_of);
    free(c.stale);
    free(c.parts);
    return status;
}
