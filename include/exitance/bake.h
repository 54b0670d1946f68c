/* Baking: from a committed scene to lightmap coordinates and pages of irradiance. */
#ifndef EXITANCE_BAKE_H
#define EXITANCE_BAKE_H

#include <exitance/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_bake exi_bake;

/* For `patches`: the front of each input polygon is one patch, in file order. */
#define EXI_PATCHES_FACES UINT32_MAX

/* The bounds on `resolution`. */
#define EXI_MIN_RESOLUTION 4
#define EXI_MAX_RESOLUTION 16384

typedef struct exi_bake_options {
    size_t size;
    exi_quality quality; /* default standard; each step up costs about four times the rays */
    /* Texels along a page's side; time and memory grow with its square. Without `texel_size` there
     * is exactly one page. The default, 0, is 1024, or more if the charts need it. */
    uint32_t resolution;
    float texel_size;   /* metres; opens as many pages as needed. Default 0: fill one page */
    uint32_t padding;   /* texels between charts beyond what bilinear filtering needs; default 0 */
    uint32_t patches;   /* the budget, or EXI_PATCHES_FACES. Default 0: set by page and quality */
    const char *solver; /* "jacobi", "gauss-seidel" or "cg". Default NULL: the fastest */
    uint32_t threads;   /* default 0: every core. The result does not depend on it */
    uint64_t seed;      /* picks the noise; default 0 */
    exi_monitor monitor;
} exi_bake_options;

typedef struct exi_bake_info {
    size_t size;
    uint32_t pages, resolution, charts;
    double coverage;   /* share of the pages that lies inside triangles, 0 to 1 */
    double texel_size; /* metres, on surfaces that get the full density */
    uint64_t texels;   /* that were lit, gutters apart */
    uint32_t patches;
    uint64_t form_factors; /* entries of F */
    const char *solver;    /* static storage */
    uint32_t iterations;
    double residual; /* |e - G m| / |e| in the worst channel */
    uint32_t threads;
    uint64_t rays;
    double seconds;
} exi_bake_info;

EXI_API void exi_bake_options_init(exi_bake_options *options, size_t size);

/* The name of each solver that a bake can use, in static storage; NULL past the last. */
EXI_API const char *exi_bake_solver_name(uint32_t index);

/* Bakes the scene. `options` may be NULL. The caller frees the bake, and keeps the scene alive
 * and unchanged until then. */
EXI_API exi_status exi_bake_scene(const exi_scene *scene, const exi_bake_options *options,
                                  exi_bake **bake, exi_error *error);
EXI_API void exi_bake_free(exi_bake *bake);

/* `size` is `sizeof *info`. */
EXI_API void exi_bake_get_info(const exi_bake *bake, exi_bake_info *info, size_t size);

/* Irradiance on the front faces: resolution x resolution RGB triples, top row (v = 0) first. The
 * bake owns them. NULL if there is no such page. */
EXI_API const float *exi_bake_page(const exi_bake *bake, uint32_t page);

/* Writes the lightmap (u, v) of a triangle's three corners, in the order that its mesh gave them,
 * and returns its page; EXI_NONE if there is no such triangle. */
EXI_API uint32_t exi_bake_triangle_uvs(const exi_bake *bake, uint32_t triangle, float uvs[6]);

#ifdef __cplusplus
}
#endif

#endif
