/* What a finished validation holds. */
#ifndef EXI_ENGINE_VALIDATE_VALIDATION_H
#define EXI_ENGINE_VALIDATE_VALIDATION_H

#include "engine/texture/texture.h"

#include <exitance/render.h>
#include <exitance/validate.h>

enum {
    EXI_MOST_PLATES = 5,
    /* Images are judged in cells of this many pixels a side. That leaves an eighth of the noise,
     * and all of any error that is wider than a cell. */
    EXI_CELL = 8
};

/* One image, and how it differs from its study's reference. */
typedef struct exi_plate {
    const char *name; /* static storage */
    exi_image radiance;
    exi_image picture, difference; /* RGBA8. A reference has no difference */
    double pixel_error;            /* for a reference, what its own noise amounts to */
} exi_plate;

/* Images of one scene. The first is the reference. */
typedef struct exi_exhibit {
    const char *scene; /* static storage */
    float exposure;
    exi_plate plates[EXI_MOST_PLATES];
    uint32_t plate_count;
} exi_exhibit;

/* The first two are numbered as exi_cornell_variant is. */
enum {
    EXI_STUDY_MEASURED,
    EXI_STUDY_MIRROR_AND_GLASS,
    EXI_STUDY_SPECTRAL,
    EXI_STUDIES
};

struct exi_validation {
    exi_quality quality;
    uint32_t side, reference_samples;
    uint64_t seed;
    exi_check *checks;
    size_t check_count, check_room;
    exi_exhibit studies[EXI_STUDIES];
};

#endif
