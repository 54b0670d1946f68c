/* Splitting each patch into a given number of parts, by halving its box along the longest axis.
 * Elements that reach well across a plane are split by it; small ones go to the side of their
 * middle. So the patch count follows the budget, whatever the size of the triangles. */
#include "engine/patch/splitter.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/patch/contacts.h"

#include <string.h>

/* An element is not split for less than this share of a patch's width. */
static const float OVERHANG = 0.15f;

typedef struct refinement {
    const exi_tracer *tracer;
    const exi_patches *coarse;
    const uint32_t *parts;
    uint32_t most_groups;
    exi_splitter *works; /* one for each coarse patch */
    exi_job *job;
} refinement;

/* Moves the fragments whose middle lies beyond `position` to the top. Returns the first of them. */
static size_t partition(exi_splitter *work, size_t first, int axis, float position, double *area)
{
    size_t beyond = work->fragment_count;
    *area = 0;
    for (size_t i = first; i < beyond;) {
        exi_fragment fragment = work->fragments[i];
        if (exi_axis(fragment.centre, axis) <= position) {
            i++;
            continue;
        }
        *area += fragment.element.area;
        work->fragments[i] = work->fragments[--beyond];
        work->fragments[beyond] = fragment;
    }
    return beyond;
}

/* Turns the fragments from `first` up into patches, and pops them. */
static bool divide(exi_splitter *work, size_t first, uint32_t parts, uint32_t most_groups)
{
    while (true) {
        exi_vec3 low = work->fragments[first].low, high = work->fragments[first].high;
        double area = 0, area_beyond;
        for (size_t i = first; i < work->fragment_count; i++) {
            low = exi_min3(low, work->fragments[i].low);
            high = exi_max3(high, work->fragments[i].high);
            area += work->fragments[i].element.area;
        }
        const float size = (float)sqrt(area / (parts ? parts : 1)), margin = OVERHANG * size;
        size_t beyond = first;
        if (parts > 1) {
            const int axis = exi_largest_axis(exi_sub(high, low));
            const uint32_t half = parts / 2;
            const exi_vec3 point = exi_lerp(low, high, (float)half / (float)parts);
            const exi_vec3 normal =
                exi_v3(axis == 0 ? 1.0f : 0, axis == 1 ? 1.0f : 0, axis == 2 ? 1.0f : 0);
            const float position = exi_axis(point, axis);
            for (size_t i = first, count = work->fragment_count; i < count; i++)
                if (exi_axis(work->fragments[i].low, axis) < position - margin &&
                    exi_axis(work->fragments[i].high, axis) > position + margin &&
                    !exi_splitter_split(work, i, point, normal, margin))
                    return false;
            beyond = partition(work, first, axis, position, &area_beyond);
        }
        if (beyond == first || beyond == work->fragment_count)
            return (most_groups == 1 || exi_splitter_cut_contacts(work, first, size)) &&
                   exi_splitter_group(work, first, most_groups);

        uint32_t share = (uint32_t)lround(parts * area_beyond / area);
        share = share < 1 ? 1 : share > parts - 1 ? parts - 1 : share;
        if (!divide(work, beyond, share, most_groups))
            return false;
        parts -= share;
    }
}

static bool refine_patch(const refinement *r, uint32_t patch, exi_splitter *work)
{
    const exi_patches *coarse = r->coarse;
    const uint32_t first = coarse->first_element[patch];
    const uint32_t count = coarse->first_element[patch + 1] - first;
    work->scene = exi_tracer_scene(r->tracer);
    work->tracer = exi_tracer_for_level(
        r->tracer, count ? exi_scene_level(work->scene, coarse->elements[first].side / 2) : 0);
    work->node_count = count;
    if (!exi_reserve(&work->nodes, &work->node_room, count, sizeof *work->nodes) ||
        !exi_reserve(&work->fragments, &work->fragment_room, count, sizeof *work->fragments))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        const exi_element *element = &coarse->elements[first + i];
        if (!exi_splitter_push(work, element->side, i, &coarse->corners[element->first_corner],
                               element->corner_count))
            return false;
    }
    /* A patch that stays whole was already cut and grouped at this size. */
    bool fresh = r->parts[patch] > 1;
    return count == 0 || divide(work, 0, r->parts[patch], fresh ? r->most_groups : 1);
}

static bool refine_range(void *context, exi_range range)
{
    const refinement *r = context;
    for (size_t patch = range.begin; patch < range.end; patch++) {
        exi_splitter *work = &r->works[patch];
        bool done = refine_patch(r, (uint32_t)patch, work);
        exi_job_count_rays(r->job, work->rays);
        free(work->fragments);
        work->fragments = NULL;
        if (!done)
            return false;
    }
    return true;
}

/* Appends one coarse patch's results, turning local indices into global ones. */
static void append(const exi_patches *coarse, uint32_t parent, const exi_splitter *work,
                   exi_patches *patches)
{
    const exi_element *originals = &coarse->elements[coarse->first_element[parent]];
    const uint32_t kept = coarse->first_element[parent + 1] - coarse->first_element[parent];
    const uint32_t shift = patches->node_count - kept;
    for (uint32_t i = 0; i < work->node_count; i++) {
        exi_patch_node node = work->nodes[i];
        node.link += node.link >= EXI_PATCH_LEAF ? patches->count : shift;
        patches->nodes[i < kept ? originals[i].node : i + shift] = node;
    }
    patches->node_count += (uint32_t)work->node_count - kept;

    for (size_t i = 0; i < work->element_count; i++) {
        exi_element element = work->elements[i];
        const uint32_t patch = patches->count + work->nodes[element.node].link - EXI_PATCH_LEAF;
        memcpy(&patches->corners[patches->corner_count], &work->corners[element.first_corner],
               element.corner_count * sizeof *work->corners);
        element.first_corner = patches->corner_count;
        element.node = element.node < kept ? originals[element.node].node : element.node + shift;
        patches->corner_count += element.corner_count;
        patches->elements[patches->element_count++] = element;
        patches->first_element[patch + 1] = patches->element_count;
        patches->area[patch] += element.area;
        patches->parent[patch] = parent;
    }
    patches->count += work->patch_count;
}

static exi_status assemble(const refinement *r, exi_patches *patches)
{
    const exi_patches *coarse = r->coarse;
    size_t count = 0, elements = 0, corners = 0, nodes = coarse->node_count - coarse->element_count;
    for (uint32_t i = 0; i < coarse->count; i++) {
        const exi_splitter *work = &r->works[i];
        count += work->patch_count;
        elements += work->element_count;
        nodes += work->node_count;
        for (size_t e = 0; e < work->element_count; e++)
            corners += work->elements[e].corner_count;
    }
    if (nodes >= EXI_PATCH_LEAF || corners > UINT32_MAX)
        return exi_fail(r->job->error, EXI_ERROR_LIMIT, "too many patches: ask for fewer");
    *patches = (exi_patches){.first_element = exi_alloc_zero(count + 1, sizeof(uint32_t)),
                             .area = exi_alloc_zero(count, sizeof(double)),
                             .parent = exi_alloc(count, sizeof(uint32_t)),
                             .elements = exi_alloc(elements, sizeof(exi_element)),
                             .corners = exi_alloc(corners, sizeof(exi_vec2)),
                             .nodes = exi_alloc(nodes, sizeof(exi_patch_node)),
                             .node_count = coarse->node_count};
    if (!patches->first_element || !patches->area || !patches->parent || !patches->elements ||
        !patches->corners || !patches->nodes) {
        exi_patches_free(patches);
        return exi_fail_memory(r->job->error);
    }
    memcpy(patches->nodes, coarse->nodes, coarse->node_count * sizeof *coarse->nodes);
    for (uint32_t i = 0; i < coarse->count; i++)
        append(coarse, i, &r->works[i], patches);
    return EXI_OK;
}

exi_status exi_patches_refine(const exi_tracer *tracer, const exi_patches *coarse,
                              const uint32_t *parts, uint32_t most_groups, exi_job *job,
                              exi_patches *patches)
{
    *patches = (exi_patches){0};
    refinement r = {
        tracer, coarse, parts, most_groups, exi_alloc_zero(coarse->count, sizeof *r.works), job};
    if (!r.works)
        return exi_fail_memory(job->error);
    exi_status status =
        exi_parallel(job, coarse->count, coarse->count / 1024 + 1, refine_range, &r);
    if (status == EXI_OK)
        status = assemble(&r, patches);
    for (uint32_t i = 0; i < coarse->count; i++) {
        free(r.works[i].corners);
        free(r.works[i].nodes);
        free(r.works[i].elements);
    }
    free(r.works);
    return status;
}
