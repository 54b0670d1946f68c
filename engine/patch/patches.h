/* Patches: the pieces of surface that each have one radiosity.
 *
 * Both sides of every triangle are tiled by convex elements, and a patch is a set of elements:
 * part of a large triangle, or many small ones. Each side has a binary tree of the lines along
 * which it was split, which finds the patch at a ray's hit. */
#ifndef EXI_ENGINE_PATCHES_H
#define EXI_ENGINE_PATCHES_H

#include "engine/light/bundle.h"

enum {
    EXI_MAX_ELEMENT_CORNERS = 12,
    EXI_MAX_PATCHES = 1 << 26
};

typedef struct exi_element {
    uint32_t side;
    uint32_t node; /* its leaf */
    uint32_t first_corner, corner_count;
    float area;
} exi_element;

/* Node i is the root of side i. */
typedef struct exi_patch_node {
    float u, v, limit; /* a point with u x + v y > limit lies in the second child */
    uint32_t link;     /* the first child, or EXI_PATCH_LEAF + the patch */
} exi_patch_node;

#define EXI_PATCH_LEAF 0x80000000u

typedef struct exi_patches {
    uint32_t count;
    uint32_t *first_element; /* count + 1 entries */
    double *area;
    uint32_t *parent; /* the patch that each was refined from, or NULL */
    exi_element *elements;
    exi_vec2 *corners; /* barycentric, in the triangle's winding */
    exi_patch_node *nodes;
    uint32_t element_count, corner_count, node_count;
    uint32_t added; /* of `count`, by exi_patches_carry */
} exi_patches;

/* On failure each of these leaves `patches` empty, and safe to free. */

/* About `target` patches of equal area, and more where walls and gaps divide them. */
exi_status exi_patches_uniform(const exi_tracer *tracer, uint32_t target, exi_job *job,
                               exi_patches *patches);

/* Splits coarse patch i into about parts[i] patches, and into at most `most_groups` times as many
 * where walls and gaps divide them. */
exi_status exi_patches_refine(const exi_tracer *tracer, const exi_patches *coarse,
                              const uint32_t *parts, uint32_t most_groups, exi_job *job,
                              exi_patches *patches);

/* The front of each of the scene's polygons, in file order, then their backs in the same order.
 * A polygon without area gives a patch without elements. */
exi_status exi_patches_from_faces(const exi_scene *scene, exi_job *job, exi_patches *patches);

/* The same, but a polygon that does not cast counts as having no area. */
exi_status exi_patches_from_casting_faces(const exi_scene *scene, exi_job *job,
                                          exi_patches *patches);

/* Makes each side one element of the patch that `patch_of` names, of `count`. With `casting_only`,
 * what light passes is left out. */
exi_status exi_patches_from_sides(const exi_scene *scene, const uint32_t *patch_of, uint32_t count,
                                  bool casting_only, exi_job *job, exi_patches *patches);

void exi_patches_free(exi_patches *patches);

/* A patch's triangles all cast or all do not; see exi_object_casts. One that does not gathers
 * light, but only rays from its own level of detail can meet it. */
EXI_INLINE bool exi_patch_casts(const exi_scene *scene, const exi_patches *patches, size_t patch)
{
    const uint32_t first = patches->first_element[patch];
    return scene->all_cast || first == patches->first_element[patch + 1] ||
           exi_scene_casts(scene, patches->elements[first].side / 2);
}

EXI_INLINE uint32_t exi_patch_step(const exi_patch_node *node, float u, float v)
{
    return node->link + (node->u * u + node->v * v > node->limit);
}

EXI_INLINE uint32_t exi_patch_at(const exi_patches *patches, uint32_t side, exi_vec2 at)
{
    const exi_patch_node *node = &patches->nodes[side];
    while (node->link < EXI_PATCH_LEAF)
        node = &patches->nodes[exi_patch_step(node, at.x, at.y)];
    return node->link - EXI_PATCH_LEAF;
}

enum {
    EXI_BATCH = 4 /* packets whose patches are found together, which is quicker than one by one */
};

/* Traces a packet past any holes, and starts to fetch what exi_patches_at_hits will read first. */
EXI_INLINE void exi_trace_to_patches(const exi_tracer *tracer, const exi_patches *patches,
                                     const exi_packet *packet, exi_packet_hits *hits)
{
    exi_trace_past_holes(tracer, packet, hits);
    for (int i = 0; i < EXI_LANES; i++)
        __builtin_prefetch(&patches->nodes[hits->side[i] == EXI_NONE ? 0 : hits->side[i]]);
}

/* The patch that each ray of up to a batch of packets hit, or patches->count for none. */
void exi_patches_at_hits(const exi_patches *patches, const exi_packet_hits *hits, size_t count,
                         uint32_t found[][EXI_LANES]);

typedef struct exi_surface_point {
    uint32_t side;
    exi_vec2 at;
} exi_surface_point;

/* Spreads a bundle evenly over a patch that has area, and says where its points lie. */
void exi_patch_sample(const exi_scene *scene, const exi_patches *patches, uint32_t patch,
                      uint64_t seed, exi_bundle *bundle, exi_surface_point points[EXI_LANES]);

#endif
