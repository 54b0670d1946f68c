/* Measuring irradiance at points by path tracing, and setting a bake beside it. Unlike a bake's own
 * noise estimate, this shows blur, leaks and bias too. */
#ifndef EXITANCE_MEASURE_H
#define EXITANCE_MEASURE_H

#include <exitance/bake.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_measurement exi_measurement;

/* A sensor within a millimetre of a surface that faces its way counts as lying on that surface.
 * These come in arrays, so this struct will never gain a field. */
typedef struct exi_sensor {
    double position[3]; /* metres */
    double normal[3];   /* the way it faces, of any length but 0 */
} exi_sensor;

#define EXI_MAX_SENSORS 1000000

typedef struct exi_measure_options {
    size_t size;
    exi_quality quality; /* default standard */
    /* The standard error to aim for, as a share of each reading. Halving it costs up to four times
     * the time. Default 0: 3 %, 1 % or 0.3 %, by quality. */
    float tolerance;
    const exi_sensor *sensors; /* default NULL: choose some, on surfaces that can be seen */
    uint32_t count;            /* of the sensors; or how many to choose, with 0 for 300 */
    uint32_t threads;          /* default 0: every core. The result does not depend on it */
    uint64_t seed;             /* picks the noise; default 0 */
    exi_monitor monitor;
} exi_measure_options;

typedef struct exi_reading {
    size_t size;
    exi_sensor sensor;  /* with a unit normal */
    const char *object; /* the name of what it lies on, or NULL; the scene owns it */
    double irradiance[3], standard_error[3]; /* lux */
    uint64_t paths;
    bool has_baked; /* there is a bake, and the sensor lies on a lightmap */
    double baked[3];
    /* The sum over the channels of |baked - irradiance|, as a share of the irradiance plus a tenth
     * of that of the place round it. */
    double difference;
} exi_reading;

/* The last three are shares, over the readings that have a baked value. */
typedef struct exi_measurement_info {
    size_t size;
    uint32_t readings, compared;
    uint64_t rays;
    double seconds;
    double error; /* the mean difference, each held to 1 */
    double bias;  /* the median of baked / irradiance - 1, where there is light */
    double noise; /* the error that the readings' own noise would show for a perfect bake */
} exi_measurement_info;

/* Fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_measure_options_init(exi_measure_options *options, size_t size);

/* `options` may be NULL. The caller frees the measurement, and keeps the scene alive until then. */
EXI_API exi_status exi_measure_scene(const exi_scene *scene, const exi_measure_options *options,
                                     exi_measurement **measurement, exi_error *error);

/* The same for a bake's scene, with the bake's value beside each reading. The bake must hold all
 * the light. */
EXI_API exi_status exi_measure_bake(const exi_bake *bake, const exi_measure_options *options,
                                    exi_measurement **measurement, exi_error *error);

EXI_API void exi_measurement_free(exi_measurement *measurement);

/* `size` is that of the struct. Readings are in the order of their sensors; false past the last. */
EXI_API void exi_measurement_get_info(const exi_measurement *measurement,
                                      exi_measurement_info *info, size_t size);
EXI_API bool exi_measurement_get_reading(const exi_measurement *measurement, uint32_t index,
                                         exi_reading *reading, size_t size);

/* Reads a table with a row of x, y, z, nx, ny, nz for each sensor; see docs/measuring.md. */
EXI_API exi_status exi_sensors_load(const char *path, exi_sensor **sensors, uint32_t *count,
                                    exi_error *error);
EXI_API void exi_sensors_free(exi_sensor *sensors);

#ifdef __cplusplus
}
#endif

#endif
