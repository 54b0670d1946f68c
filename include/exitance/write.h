/* Writing bakes to folders. */
#ifndef EXITANCE_WRITE_H
#define EXITANCE_WRITE_H

#include <exitance/bake.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_write_options {
    size_t size;
    uint32_t threads; /* default 0: every core */
    exi_monitor monitor;
} exi_write_options;

EXI_API void exi_write_options_init(exi_write_options *options, size_t size);

/* Writes scene.glb, lightmap_N.exr and .png, preview.png and report.json into `folder`, which is
 * made if need be. `options` may be NULL. */
EXI_API exi_status exi_bake_write(const exi_bake *bake, const char *folder,
                                  const exi_write_options *options, exi_error *error);

#ifdef __cplusplus
}
#endif

#endif
