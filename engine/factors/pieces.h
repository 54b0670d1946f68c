/* Patches cut into triangles, for picking any number of points on them and for exact formulas. What
 * another face hides (see engine/scene/overlaps.h) is left out. */
#ifndef EXI_ENGINE_FACTORS_PIECES_H
#define EXI_ENGINE_FACTORS_PIECES_H

#include "engine/patch/patches.h"

typedef struct exi_patch_triangle {
    uint32_t side;
    exi_vec2 corner[3]; /* barycentric */
} exi_patch_triangle;

typedef struct exi_pieces {
    const exi_scene *scene;
    const exi_patches *patches;
    uint32_t *first; /* for each patch, and one more */
    double *area;    /* of the part of each patch that shows */
    exi_patch_triangle *pieces;
    double *before; /* entry k sums the pieces before k, each as a share of its whole patch */
} exi_pieces;

typedef struct exi_patch_point {
    exi_vec3 position; /* clear of the surface */
    exi_vec3 normal;
    exi_surface_point place;
} exi_patch_point;

/* The scene and the patches must outlive the pieces. Free them even after a failure. */
exi_status exi_pieces_cut(const exi_scene *scene, const exi_patches *patches, exi_job *job,
                          exi_pieces *pieces);
void exi_pieces_free(exi_pieces *pieces);

/* The patch must have `area` in each of these. */

/* Maps the unit square evenly onto a patch. */
exi_patch_point exi_pieces_at(const exi_pieces *pieces, uint32_t patch, double along, float across);

/* Point `index` of `count` that are evenly spread over a patch; each alone is uniformly random. */
exi_patch_point exi_pieces_spot(const exi_pieces *pieces, uint32_t patch, uint32_t index,
                                uint32_t count, uint64_t seed);

/* The centre of area, which a bent or hollow patch does not contain. */
exi_vec3 exi_pieces_centroid(const exi_pieces *pieces, uint32_t patch);

/* A point of the patch at or near its centroid. */
exi_patch_point exi_pieces_middle(const exi_pieces *pieces, uint32_t patch);

/* Fills a bundle with the points from `first` on, of `count`. */
void exi_pieces_bundle(const exi_pieces *pieces, uint32_t patch, uint32_t first, uint32_t count,
                       uint64_t seed, exi_bundle *bundle);

#endif
