/* Reading scenes from files. */
#ifndef EXITANCE_LOAD_H
#define EXITANCE_LOAD_H

#include <exitance/scene.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_load_options {
    size_t size;
    uint32_t threads; /* default 0: every core */
    exi_monitor monitor;
} exi_load_options;

EXI_API void exi_load_options_init(exi_load_options *options, size_t size);

/* Reads a glTF, GLB or OBJ file into a committed scene, which the caller frees. `options` may be
 * NULL. */
EXI_API exi_status exi_scene_load(const char *path, const exi_load_options *options,
                                  exi_scene **scene, exi_error *error);

#ifdef __cplusplus
}
#endif

#endif
