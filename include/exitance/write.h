/* Bake folders: writing one, reading it back, mixing its light groups, and viewing it.
 * docs/bake-folder.md describes the files. */
#ifndef EXITANCE_WRITE_H
#define EXITANCE_WRITE_H

#include <exitance/bake.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How the lightmap and the light groups are stored at full range. */
typedef enum exi_encoding {
    EXI_ENCODING_FLOAT, /* EXR, 32 bits a channel; exact */
    EXI_ENCODING_HALF,  /* EXR, 16 bits a channel; clipped at 65504, with a warning */
    EXI_ENCODING_HDR,   /* Radiance RGBE, 8 bits a channel and a shared exponent */
    /* These write the lightmap as KTX2, beside an EXR of 16 bits, or 32 if it needs the range. A
     * bake's `padding` of 3, 7 or 15 gives it 1, 2 or 3 mipmaps. */
    EXI_ENCODING_KTX2,      /* half floats, 8 bytes a texel on the GPU */
    EXI_ENCODING_KTX2_BC6H, /* 1 byte a texel, for desktop GPUs */
    EXI_ENCODING_KTX2_ASTC  /* 1 byte a texel, for mobile GPUs; needs a build with astcenc */
} exi_encoding;

/* How lightmap_N.png is stored. The copy inside scene.glb is always sRGB. */
typedef enum exi_png_encoding {
    EXI_PNG_SRGB, /* the linear value x intensity */
    EXI_PNG_RGBM  /* RGB x alpha x intensity, with no transfer function */
} exi_png_encoding;

/* Whether scene.glb holds a page at full range too, as MOZ_texture_rgbe, beside its PNG. */
typedef enum exi_embedding {
    EXI_EMBED_AUTO, /* where the PNG clips, or is more than 2 % off in a dim place */
    EXI_EMBED_HDR,  /* always */
    EXI_EMBED_PNG   /* never */
} exi_embedding;

/* The bounds on the reflection probes of a folder. */
#define EXI_MAX_REFLECTION_PROBES 256
#define EXI_MIN_REFLECTION_SIZE 16
#define EXI_MAX_REFLECTION_SIZE 1024

typedef struct exi_write_options {
    size_t size;
    uint32_t threads; /* default 0: every core */
    exi_monitor monitor;
    exi_encoding encoding; /* default float */
    exi_png_encoding png;  /* default sRGB */
    bool divide_by_pi;     /* the image files hold E / pi, not E. scene.glb always holds E */

    /* The x, y and z of each reflection probe, in world space. Default NULL and 0: up to four
     * points that are found near the scene's metal and gloss. */
    const double *reflection_points;
    uint32_t reflection_count;
    /* Pixels along a face of a probe: a power of two. Default 0: up to 128, by the page's size. */
    uint32_t reflection_size;
    bool no_reflections;
    exi_embedding embed; /* default auto */
    /* Compress scene.glb with EXT_meshopt_compression, which whatever reads it must then know.
     * Needs a build with meshoptimizer. */
    bool meshopt;
} exi_write_options;

/* For the calls that only read a bake folder. */
typedef struct exi_read_options {
    size_t size;
    uint32_t threads; /* default 0: every core */
    exi_monitor monitor;
} exi_read_options;

/* Each fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_write_options_init(exi_write_options *options, size_t size);
EXI_API void exi_read_options_init(exi_read_options *options, size_t size);

/* Every `options` below may be NULL. Each call that is given a folder first undoes any write to it
 * that was killed half way. */

/* Fails if writing a bake of this scene would replace a folder, or a file that the scene was read
 * from. Ask before a long bake: exi_bake_write refuses the same, but only afterwards. */
EXI_API exi_status exi_bake_check_folder(const exi_scene *scene, const exi_bake_options *bake,
                                         const char *folder, const exi_write_options *options,
                                         exi_error *error);

/* Writes scene.glb, the pages of every layer, any probes, preview.png and report.json into
 * `folder`, which is made if need be. They replace an earlier bake together, or not at all. */
EXI_API exi_status exi_bake_write(const exi_bake *bake, const char *folder,
                                  const exi_write_options *options, exi_error *error);

/* Reads a bake back, in irradiance whatever its encoding. `scene` is the one that was baked, or the
 * folder's scene.glb. Other geometry is refused; other lights or materials give a warning. A folder
 * holds no light for the backs of surfaces. The caller frees the bake, and keeps the scene alive
 * and unchanged until then. */
EXI_API exi_status exi_bake_load(const exi_scene *scene, const char *folder,
                                 const exi_read_options *options, exi_bake **bake,
                                 exi_error *error);

typedef struct exi_group_color {
    const char *group; /* its name; or its number in digits, if no group has that name */
    float color[3];    /* multiplies its light */
} exi_group_color;

/* Adds up the light groups of the bake in `from`, and writes the result as a bake into another
 * folder. A group that `colors` does not name stays as it is. */
EXI_API exi_status exi_bake_mix(const char *from, const exi_group_color *colors, size_t color_count,
                                const char *folder, const exi_write_options *options,
                                exi_error *error);

/* Writes the bake in `folder` as one HTML file that shows it in a browser, offline. Only an earlier
 * such page is replaced. EXI_ERROR_UNSUPPORTED if the library was built without three.js. */
EXI_API exi_status exi_bake_view(const char *folder, const char *path,
                                 const exi_read_options *options, exi_error *error);

#ifdef __cplusplus
}
#endif

#endif
