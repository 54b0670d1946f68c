/* Checks an atlas from its coordinates alone, without the rasterizer or the atlas's own code. */
#ifndef EXI_TESTS_ATLAS_CHECK_H
#define EXI_TESTS_ATLAS_CHECK_H

#include "engine/atlas/build.h"

typedef struct atlas_faults {
    uint32_t unmapped;    /* triangles with no chart or page, or no positive area on it */
    uint32_t off_page;    /* triangles from which a bilinear sample reads past the page's edge */
    uint32_t shared;      /* texels that two charts read, or that lie within the padding */
    uint32_t overlapping; /* pairs of triangles that share more than a rounding error's area */
} atlas_faults;

atlas_faults find_atlas_faults(const exi_scene *scene, const exi_atlas *atlas, uint32_t padding);

void release_atlas_and_scene(exi_scene *scene, exi_atlas *atlas);

/* Builds an atlas, and fails the test if it has a fault or misstates its pages or coverage. */
exi_atlas build_checked_atlas(const exi_scene *scene, exi_atlas_settings settings);

/* The most by which any length in a triangle is over or under the atlas's texel size. */
double atlas_stretch(const exi_scene *scene, const exi_atlas *atlas, uint32_t triangle);

/* A triangle's area on its page, in texels. */
double atlas_texels(const exi_atlas *atlas, uint32_t triangle);

#endif
