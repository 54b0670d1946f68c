/* Scenes: build one from memory (or load one, see load.h), commit it, then share it read-only. */
#ifndef EXITANCE_SCENE_H
#define EXITANCE_SCENE_H

#include <exitance/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_scene exi_scene;

/* Stands for "no image" and "the default material". */
#define EXI_NONE UINT32_MAX

typedef enum exi_pixel_format {
    EXI_PIXELS_RGBA8,  /* sRGB where it is used as a colour; alpha is linear */
    EXI_PIXELS_RGBA32F /* linear */
} exi_pixel_format;

typedef enum exi_wrap {
    EXI_WRAP_REPEAT,
    EXI_WRAP_MIRROR,
    EXI_WRAP_CLAMP,
    EXI_WRAP_BORDER /* transparent black outside the image */
} exi_wrap;

/* How a material reads an image. The image's top row lies at v = 0. */
typedef struct exi_texture {
    uint32_t image;  /* from exi_scene_add_image, or EXI_NONE */
    uint32_t uv_set; /* 0 or 1 */
    exi_wrap wrap_u, wrap_v;
    bool nearest;       /* no filtering between pixels */
    float transform[6]; /* u' = t[0] u + t[1] v + t[2], v' = t[3] u + t[4] v + t[5] */
} exi_texture;

typedef enum exi_alpha_mode {
    EXI_ALPHA_OPAQUE, /* alpha is ignored */
    EXI_ALPHA_MASK,   /* the surface is there only where alpha reaches the cut-off */
    EXI_ALPHA_BLEND   /* alpha is the share of rays that meet the surface */
} exi_alpha_mode;

/* Solid textures, which are a function of the point in world space. */
typedef enum exi_pattern {
    EXI_PATTERN_NONE,
    EXI_PATTERN_CHECKER,
    EXI_PATTERN_MARBLE,
    EXI_PATTERN_WOOD
} exi_pattern;

/* The model is glTF's metallic-roughness, and the defaults are a matte grey. Shares are held to
 * 0..1, and no setting reflects more light than arrives. */
typedef struct exi_material {
    size_t size;
    const char *name;    /* UTF-8, or NULL */
    const char *group;   /* the light group of its emission; NULL for the material's name */
    float base_color[3]; /* default 0.8 */
    float emission[3];   /* radiance; default 0 */
    bool double_sided;   /* the back emits too. Both faces always block and reflect */
    exi_texture base_color_texture, emission_texture; /* each multiplies its colour */

    float alpha; /* times the base colour texture's; default 1 */
    exi_alpha_mode alpha_mode;
    float alpha_cutoff; /* default 0.5 */

    float metallic;                         /* default 0 */
    float roughness;                        /* 0 is a mirror; default 1, which is purely diffuse */
    exi_texture metallic_roughness_texture; /* blue and green multiply them */
    float ior;                              /* default 1.5 */
    /* Scales what `ior` makes a non-metal's gloss reflect head-on. Default 1; 0 for no gloss. */
    float specular[3];

    float transmission; /* the share of a non-metal that is glass, tinted by the base colour */
    exi_texture transmission_texture; /* red multiplies it */
    bool solid; /* the glass bounds a volume behind its front, and refracts; or it is a thin pane */
    float absorption[3]; /* inside solid glass, per metre */

    float diffuse_transmission; /* the share of the diffuse light that leaves by the far side */
    float diffuse_transmission_color[3]; /* default 1 */

    /* These two change rendered images, but not lightmaps. */
    exi_texture normal_texture; /* in tangent space, with green toward the image's top */
    float normal_scale;         /* default 1 */
    exi_texture bump_texture;   /* height, in red */
    float bump_height;          /* metres from black to white; default 0.01 */

    exi_pattern pattern;    /* mixes the base colour with `pattern_color` */
    float pattern_color[3]; /* default 0.2 */
    float pattern_size;     /* metres across a square, vein or ring; default 0.1 */
} exi_material;

/* Triangles of one material. The front is the side from which the corners run anticlockwise,
 * before `transform`: a mirroring transform keeps the front on the same side of the surface. */
typedef struct exi_mesh {
    size_t size;
    const char *name;  /* UTF-8, or NULL */
    uint32_t material; /* from exi_scene_add_material, or EXI_NONE */
    uint32_t vertex_count, triangle_count;
    const float *positions;  /* 3 a vertex, metres */
    const float *normals;    /* 3 a vertex, or NULL; NULL or a zero normal shades flat */
    const float *uvs[2];     /* 2 a vertex, or NULL */
    const float *colors;     /* 3 a vertex, multiplying the base colour, or NULL */
    const uint32_t *indices; /* 3 a triangle, or NULL to take the vertices in order */
    /* For each triangle, the polygon it was cut from, or NULL if each is its own. The numbers
     * order the polygons of the whole scene, so either every mesh gives them or none does. */
    const uint32_t *faces;
    double transform[16];      /* to world space, column-major as in glTF; default identity */
    const float *lightmap_uvs; /* 2 a vertex, for a bake that keeps them; or NULL */
    float texel_scale;         /* texels a metre, over the scene's; default 1 */
    bool shadows_only;         /* it blocks and reflects light, but gets no lightmap */
    bool flipped; /* its fronts and backs trade places, as for a room that was wound inside out */
} exi_mesh;

typedef enum exi_lamp_kind {
    EXI_LAMP_POINT,
    EXI_LAMP_SPOT,
    EXI_LAMP_SUN
} exi_lamp_kind;

typedef struct exi_lamp {
    size_t size;
    const char *name; /* UTF-8, or NULL */
    exi_lamp_kind kind;
    double position[3];  /* metres; point and spot */
    double direction[3]; /* the way the light travels, of any length; spot and sun; default -Y */
    float intensity[3];  /* candela for point and spot, lux for the sun; default 1 */
    float range;         /* metres at which a point or spot has faded to nothing; 0 for never */
    float inner_angle, outer_angle; /* radians from a spot's axis; default 0 and pi / 4 */
    const char *group;              /* its light group; NULL for the lamp's name */
} exi_lamp;

typedef struct exi_camera {
    size_t size;
    const char *name;         /* UTF-8, or NULL */
    double position[3];       /* metres */
    double forward[3], up[3]; /* of any length; default -Z and +Y */
    bool orthographic;
    float fov_y;    /* perspective: full vertical angle in radians; default 0.8 */
    float height;   /* orthographic: full height of the view in metres */
    float aspect;   /* width over height, or 0 to leave it to the image */
    float aperture; /* the diameter of the lens in metres; default 0, for all in focus */
    float focus;    /* metres to the plane that is sharp; 0 for what is in the middle of the view */
} exi_camera;

typedef struct exi_scene_info {
    size_t size;
    uint32_t objects, vertices, triangles, materials, images, cameras;
    uint32_t point_lamps, spot_lamps, suns;
    uint32_t emissive_triangles;
    uint32_t degenerate_triangles; /* of no area: kept, but they neither block nor get light */
    double area;                   /* of the fronts, square metres */
    double low[3], high[3];        /* the bounding box, metres */
    float sky[3];                  /* radiance; the mean, if it is an image */
} exi_scene_info;

/* Each fills the caller's struct with the defaults. `size` is that of the struct. */
EXI_API void exi_material_init(exi_material *material, size_t size);
EXI_API void exi_mesh_init(exi_mesh *mesh, size_t size);
EXI_API void exi_lamp_init(exi_lamp *lamp, size_t size);
EXI_API void exi_camera_init(exi_camera *camera, size_t size);

/* Makes an empty scene, which the caller frees. `name` (or NULL) starts its error messages. */
EXI_API exi_status exi_scene_create(const char *name, exi_scene **scene, exi_error *error);
/* Free whatever was made from the scene first. No other thread may be using it. */
EXI_API void exi_scene_free(exi_scene *scene);

/* The calls that change a scene need it to themselves, and leave it as it was if they fail.
 * `index` may be NULL. Rows of `pixels` run from the top, without padding. */
EXI_API exi_status exi_scene_add_image(exi_scene *scene, uint32_t width, uint32_t height,
                                       exi_pixel_format format, const void *pixels, uint32_t *index,
                                       exi_error *error);
EXI_API exi_status exi_scene_add_material(exi_scene *scene, const exi_material *material,
                                          uint32_t *index, exi_error *error);
/* Each mesh becomes one object. Triangles are numbered through the scene in the order added. */
EXI_API exi_status exi_scene_add_mesh(exi_scene *scene, const exi_mesh *mesh, exi_error *error);

/* Fixes the geometry; no mesh can be added afterwards. Fails if no triangle has any area. */
EXI_API exi_status exi_scene_commit(exi_scene *scene, exi_error *error);

/* Lamps, cameras and the sky can be set before or after the commit. */
EXI_API exi_status exi_scene_add_lamp(exi_scene *scene, const exi_lamp *lamp, exi_error *error);
EXI_API exi_status exi_scene_add_camera(exi_scene *scene, const exi_camera *camera,
                                        exi_error *error);
/* The same radiance from every direction, below the horizon too. */
EXI_API exi_status exi_scene_set_sky(exi_scene *scene, const float radiance[3], exi_error *error);

/* A sky from an equirectangular image of radiance: RGB triples, with the top row straight up and
 * the middle column toward -Z, and +X to the right of that. `turn` rotates it about +Y, in radians.
 * Either call replaces the earlier sky. */
EXI_API exi_status exi_scene_set_sky_image(exi_scene *scene, uint32_t width, uint32_t height,
                                           const float *pixels, float turn, exi_error *error);

/* Describes a committed scene. `size` is `sizeof *info`. */
EXI_API void exi_scene_get_info(const exi_scene *scene, exi_scene_info *info, size_t size);

#ifdef __cplusplus
}
#endif

#endif
