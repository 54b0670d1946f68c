/* Materials as MTL, FBX and Collada describe them, and what they become. */
#ifndef EXI_IO_PHONG_PHONG_H
#define EXI_IO_PHONG_PHONG_H

#include "io/gltf/write/builder.h"

typedef enum exi_map_kind {
    EXI_MAP_DIFFUSE,
    EXI_MAP_EMISSION,
    EXI_MAP_OPACITY,
    EXI_MAP_ROUGHNESS,
    EXI_MAP_METALLIC,
    EXI_MAP_BUMP,
    EXI_MAP_NORMAL,
    EXI_MAP_COUNT
} exi_map_kind;

typedef struct exi_map {
    char *path;          /* for the reader's own use */
    exi_texture texture; /* its image is numbered as in the document */
    float strength;      /* of a bump or normal map */
} exi_map;

/* The programs whose habits are allowed for; docs/formats.md lists them. */
typedef enum exi_exporter {
    EXI_EXPORTER_OTHER,
    EXI_EXPORTER_BLENDER, /* writes its own sliders under MTL's keywords */
    EXI_EXPORTER_MAX,
    EXI_EXPORTER_SKETCHUP
} exi_exporter;

/* From the text in which a file names its maker. */
exi_exporter exi_exporter_named(const char *text);

/* A number that the file does not give is NaN. The comments give MTL's keywords. */
typedef struct exi_phong {
    const char *name;
    float diffuse[3], emission[3], specular[3], filter[3], ambient[3]; /* Kd Ke Ks Tf Ka */
    float exponent, ior, opacity, clearness, model;                    /* Ns Ni d Tr illum */
    float roughness, metallic;                                         /* Pr Pm */
    exi_map maps[EXI_MAP_COUNT];
    exi_exporter exporter;
    bool maps_replace; /* a map takes the place of its colour, which it would otherwise multiply */
    bool double_sided;
} exi_phong;

void exi_phong_init(exi_phong *phong);

/* Adds the material to the builder, and any image that it needs made to the document. */
exi_status exi_phong_add(const exi_phong *c, exi_document *document, exi_job *job,
                         exi_builder *builder, uint32_t *index);

/* The second half of that: glTF wants several maps in the channels of one image. */
exi_status exi_phong_set_maps(const exi_phong *phong, exi_document *document, exi_job *job,
                              exi_material *material);

#endif
