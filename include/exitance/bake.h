/* Baking: from a committed scene to lightmap coordinates and pages of irradiance. */
#ifndef EXITANCE_BAKE_H
#define EXITANCE_BAKE_H

#include <exitance/scene.h>
#include <exitance/store.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_bake exi_bake;

/* For `patches`: the front of each input polygon is one patch, in file order. */
#define EXI_PATCHES_FACES UINT32_MAX

/* The bounds on `resolution`. */
#define EXI_MIN_RESOLUTION 4
#define EXI_MAX_RESOLUTION 16384

/* Which light goes into the lightmaps. The last two add up to the first. */
typedef enum exi_light_paths {
    EXI_LIGHT_ALL,
    EXI_LIGHT_DIRECT,  /* straight from lamps, emitters and the sky, through any thin panes */
    EXI_LIGHT_INDIRECT /* reflected or refracted on the way, caustics included */
} exi_light_paths;

typedef struct exi_bake_options {
    size_t size;
    exi_quality quality; /* default standard; each step up costs about four times the rays */
    /* Texels along a page's side; time and memory grow with its square. Without `texel_size` there
     * is exactly one page. The default, 0, is 1024, or more if the charts need it. */
    uint32_t resolution;
    float texel_size;   /* metres; opens as many pages as needed. Default 0: fill one page */
    uint32_t padding;   /* texels between charts beyond what bilinear filtering needs; default 0 */
    uint32_t patches;   /* the budget, or EXI_PATCHES_FACES. Default 0: set by page and quality */
    const char *solver; /* from exi_bake_solver_name. Default NULL: the fastest */
    uint32_t threads;   /* default 0: every core. The result does not depend on it */
    uint64_t seed;      /* picks the noise; default 0 */
    exi_monitor monitor;

    exi_factor_method form_factors; /* default rays */
    /* Bake into each mesh's `lightmap_uvs`, on one page. If each object's fill a page of their own,
     * those squares are packed onto it. */
    bool keep_uv;
    exi_light_paths light;
    /* Refine until exi_bake_info.worst_error is at most this, as far as more rays can bring it
     * there. Halving it costs about three times the time. Default 0: spend what the quality says.
     */
    float target_error;

    /* Further layers; see exi_layer_kind. */
    bool occlusion;
    float occlusion_distance; /* metres beyond which nothing occludes; default 0: a tenth of the
                                 scene's diagonal */
    bool shadow_mask;
    bool directional;
    bool groups;         /* each group costs most of a bake */
    float probe_spacing; /* metres between light probes; default 0 for none */
    /* Bytes for the whole process, writing included. A bake that would need more is refused before
     * its long stages. Default 0: no budget. */
    uint64_t memory;
    /* Both stores are NULL by default, and must outlive the call. Trouble in saving is a warning.
     *
     * With a cache, the atlas and the patches are planned without regard to the light, so that
     * they and the form factors still hold after lamps or diffuse colours change. The result is
     * the same whatever the cache held, and somewhat less accurate than without one. */
    const exi_store *cache;
    /* The same call resumes from these, to the same bits. The caller clears them when it is done.
     */
    const exi_store *checkpoints;
    float checkpoint_seconds; /* between checkpoints; default 30 */
    exi_farm farm; /* every rank gets the whole result, with the same bits as one process */

    /* Lets the atlas cut triangles: along walls, where density should vary, and to fit a page. It
     * also gives the backs of double-sided sheets a lightmap. The light is better for it, and the
     * command does it unless told not to; but the coordinates must then come from
     * exi_bake_get_mesh. Default false. */
    bool cut_triangles;
    /* Instances (see exi_mesh.shape) share one unwrap, and are not cut. Each has its own scale and
     * offset into a page, which costs some texels. Default false. */
    bool keep_instances;
    /* Needs a cache, and uses it in another way: after lamps, colours or a few objects have
     * changed, the other objects keep their charts, and whatever still holds of an earlier bake is
     * used again. The result agrees with a fresh bake within its noise, but its bits depend on what
     * the cache held. Default false. */
    bool incremental;

    /* Optional. Called with `monitor.user` whenever `monitor.progress` would be; `done` rises from
     * 0 to 1 over the whole bake, roughly in step with the time. Return false to cancel. */
    bool (*overall_progress)(void *user, double done);

    /* A bake of several large pages keeps them in nameless files, in this store's folder or the
     * nearest above it, and so needs about the memory of one. They are read back as they are
     * touched. It must outlive the call. Default NULL: all pages stay in memory. */
    const exi_store *scratch;
} exi_bake_options;

typedef struct exi_bake_info {
    size_t size;
    uint32_t pages, resolution, charts;
    double coverage;   /* share of the pages that lies inside triangles, 0 to 1 */
    double texel_size; /* metres; a typical one, where the light sets the density */
    uint64_t texels;   /* that were lit, gutters apart */
    uint32_t patches;
    uint64_t form_factors; /* entries of F */
    const char *solver;    /* static storage */
    uint32_t iterations;
    double residual; /* |e - G m| / |e| in the worst channel */
    uint32_t threads;
    uint64_t rays;
    double seconds;
    uint32_t layers;
    /* The mean over the lit texels of the estimated standard error, as a share of the texel's
     * irradiance plus a tenth of its place's. It measures noise, not the blur of finite texels. */
    double error;
    uint64_t overlapping_texels; /* with keep_uv: centres that lie in more than one triangle */
    uint32_t ranks;
    bool reused_atlas, reused_form_factors; /* from the cache */
    uint32_t resumed_steps;                 /* from checkpoints */
    /* What a farm shares out, or would if it had no more ranks than there are pages: the seconds of
     * this rank's part, and the bytes it merged. */
    double shared_seconds;
    uint64_t merged_bytes;
    /* With cut_triangles: those that cuts added, and those that were added for backs. */
    uint32_t added_triangles, back_triangles;
    /* `error` within the noisiest place that is lit and on show, such as one room; and the name of
     * an object there, which the scene owns, or NULL. */
    double worst_error;
    const char *worst_object;
    /* What came from the cache, from 0 to 1: the mapped area whose charts stayed where they were,
     * the rows of F, and the texels that needed no new rays for their indirect light. */
    double reused_chart_share, reused_row_share, reused_texel_share;
} exi_bake_info;

/* Every layer has the lightmap's pages and coordinates, and three floats a texel. */
typedef enum exi_layer_kind {
    EXI_LAYER_IRRADIANCE, /* the lightmap itself; always layer 0 */
    /* Irradiance from other diffuse surfaces and from the sky, but for the sun in a sky image. With
     * the caustics, it is what a renderer adds to its own direct light. Only with EXI_LIGHT_ALL. */
    EXI_LAYER_AMBIENT,
    EXI_LAYER_CAUSTICS, /* irradiance from lights by way of mirrors, glass or gloss, if there is any
                         */
    EXI_LAYER_ERROR,    /* the estimated standard error of the irradiance; always there */
    EXI_LAYER_OCCLUSION,   /* the cosine-weighted share of the view that is open, in each channel */
    EXI_LAYER_SHADOW_MASK, /* channel c of part p: the share of lamp 3 p + c that is not shadowed */
    /* First-order spherical harmonics. Parts 0, 1 and 2 hold the x, y and z of a vector D for each
     * channel, so that a surface normal n bent to m gets the irradiance E + D . (m - n). */
    EXI_LAYER_DIRECTION,
    EXI_LAYER_GROUP /* irradiance from one light group; the groups add up to the lightmap */
} exi_layer_kind;

typedef struct exi_layer_info {
    size_t size;
    exi_layer_kind kind;
    uint32_t part;    /* counts the layers of one kind from 0 */
    const char *name; /* of a light group, or ""; the bake owns it */
} exi_layer_info;

/* A box of light probes for moving objects. Probe (i, j, k) lies at origin + spacing x (i, j, k),
 * and is number i + counts[0] x (j + counts[1] x k). The bake owns the arrays. */
typedef struct exi_probe_grid {
    size_t size;
    uint32_t counts[3];        /* all 0 if there are no probes */
    double origin[3], spacing; /* metres */
    /* For each probe, nine RGB triples: radiance in real spherical harmonics, in the order 1, y, z,
     * x, xy, yz, 3 z^2 - 1, xz, x^2 - y^2, all with positive signs, as three.js has them. */
    const float *coefficients;
    const uint8_t *buried; /* 1 for a probe inside a solid, which should not be blended */
} exi_probe_grid;

/* A vertex of a lightmapped mesh, and where it came from. Each of its attributes is the sum of
 * weights[i] x that of the input's vertex sources[i]. */
typedef struct exi_output_vertex {
    uint32_t triangle;   /* one of the input mesh's that it lies on */
    uint32_t sources[3]; /* that triangle's vertices, in the mesh's order */
    float weights[3];    /* they add up to 1; one of them is 1, unless a cut made the vertex */
    float uv[2];         /* see `scale_offset` */
    uint32_t page;       /* EXI_NONE if the mesh only casts shadows */
    bool back;           /* it belongs to the back of a sheet, so its normal is to be negated */
} exi_output_vertex;

/* An input mesh with its cuts made, and its vertices split where lightmap coordinates part. Fronts
 * wind as the input's did. Backs wind the other way, and need back-face culling. */
typedef struct exi_output_mesh {
    uint32_t vertex_count, triangle_count;
    const exi_output_vertex *vertices;
    const uint32_t *indices; /* three a triangle */
    /* A vertex lies on its page at uv x (s[0], s[1]) + (s[2], s[3]). That is just uv, unless the
     * mesh is an instance that was kept; the rest of this struct is then the same for all of its
     * shape, but for the pages. */
    float scale_offset[4];
} exi_output_mesh;

/* Fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_bake_options_init(exi_bake_options *options, size_t size);

/* The name of each solver that a bake can use, in static storage; NULL past the last. */
EXI_API const char *exi_bake_solver_name(uint32_t index);

/* Bakes the scene. `options` may be NULL. The caller frees the bake, and keeps the scene alive
 * and unchanged until then. Several threads may bake one scene at once. */
EXI_API exi_status exi_bake_scene(const exi_scene *scene, const exi_bake_options *options,
                                  exi_bake **bake, exi_error *error);
/* This ends the pages, names and probes that the bake gave out. No other thread may be using it. */
EXI_API void exi_bake_free(exi_bake *bake);

/* `size` is `sizeof *info`. */
EXI_API void exi_bake_get_info(const exi_bake *bake, exi_bake_info *info, size_t size);

/* Irradiance in lux on the front faces: resolution x resolution RGB triples, top row (v = 0) first.
 * The bake owns them. NULL if there is no such page. */
EXI_API const float *exi_bake_page(const exi_bake *bake, uint32_t page);

/* Returns false if there is no such layer. `size` is `sizeof *info`. */
EXI_API bool exi_bake_get_layer(const exi_bake *bake, uint32_t layer, exi_layer_info *info,
                                size_t size);

/* Like exi_bake_page, for any layer. */
EXI_API const float *exi_bake_layer_page(const exi_bake *bake, uint32_t layer, uint32_t page);

/* `size` is `sizeof *grid`. */
EXI_API void exi_bake_get_probes(const exi_bake *bake, exi_probe_grid *grid, size_t size);

/* Writes the lightmap (u, v) of a triangle's three corners, in the order that its mesh gave them,
 * and returns its page; EXI_NONE if there is no such triangle, if its mesh only casts shadows, or
 * if `cut_triangles` cut it. */
EXI_API uint32_t exi_bake_triangle_uvs(const exi_bake *bake, uint32_t triangle, float uvs[6]);

/* Makes the lightmapped form of the scene's mesh number `mesh`, counted as they were added. The
 * caller frees it, and may keep it after the bake. */
EXI_API exi_status exi_bake_get_mesh(const exi_bake *bake, uint32_t mesh, exi_output_mesh **output,
                                     exi_error *error);
EXI_API void exi_output_mesh_free(exi_output_mesh *output);

#ifdef __cplusplus
}
#endif

#endif
