/* Validation: the engine's light against closed forms, and against path tracing in the Cornell box.
 * Every reference is computed; none is a photograph. */
#ifndef EXITANCE_VALIDATE_H
#define EXITANCE_VALIDATE_H

#include <exitance/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_validation exi_validation;

/* The bounds on `side`. */
#define EXI_MIN_VALIDATION_SIDE 32
#define EXI_MAX_VALIDATION_SIDE 2048

typedef enum exi_cornell_variant {
    EXI_CORNELL_MEASURED,        /* as Cornell published it */
    EXI_CORNELL_MIRROR_AND_GLASS /* the tall block is a mirror, and the short one a glass ball */
} exi_cornell_variant;

typedef struct exi_validate_options {
    size_t size;
    exi_quality quality; /* that the engine is tested at; default standard */
    uint32_t side;       /* of the images, in pixels. Default 0: 96, 192 or 384, by quality */
    uint32_t threads;    /* default 0: every core. The result does not depend on it */
    uint64_t seed;       /* picks the noise; default 0 */
    exi_monitor monitor;
} exi_validate_options;

typedef enum exi_verdict {
    EXI_VERDICT_PASSED,
    EXI_VERDICT_FAILED,
    EXI_VERDICT_SHOWN /* measured for comparison only, and not expected to match */
} exi_verdict;

/* One measurement. It passes if |error| <= tolerance + allowance. The names are in static storage,
 * and the three together tell it from every other. */
typedef struct exi_check {
    size_t size;
    const char *scene;   /* such as "furnace" */
    const char *method;  /* "bake", or a render mode */
    const char *measure; /* such as "error" or "bias" */
    double error;        /* as a share of the reference */
    double tolerance;    /* what the method may be off by, at this quality */
    double allowance;    /* what the path tracer's measured noise may add */
    exi_verdict verdict;
} exi_check;

/* Makes the committed Cornell box with its camera, in colours derived from the measured spectra.
 * The caller frees it. */
EXI_API exi_status exi_cornell_box_create(exi_cornell_variant variant, exi_scene **scene,
                                          exi_error *error);

/* Fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_validate_options_init(exi_validate_options *options, size_t size);

/* Runs every check. One that fails is a result, not an error: ask exi_validation_failures.
 * `options` may be NULL. The caller frees the validation. */
EXI_API exi_status exi_validate(const exi_validate_options *options, exi_validation **validation,
                                exi_error *error);
/* No other thread may be using it. */
EXI_API void exi_validation_free(exi_validation *validation);

/* How many checks failed. */
EXI_API uint32_t exi_validation_failures(const exi_validation *validation);

/* Returns false past the last. `size` is `sizeof *check`. */
EXI_API bool exi_validation_get_check(const exi_validation *validation, uint32_t index,
                                      exi_check *check, size_t size);

/* Writes validation.html, validation.json and the images into a folder, which is made if need be:
 * all of them, or none. */
EXI_API exi_status exi_validation_write(const exi_validation *validation, const char *folder,
                                        exi_error *error);

#ifdef __cplusplus
}
#endif

#endif
