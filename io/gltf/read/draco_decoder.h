/* A C interface to Draco's decoder, which has none of its own. Needs EXI_HAVE_DRACO. */
#ifndef EXI_IO_GLTF_READ_DRACO_DECODER_H
#define EXI_IO_GLTF_READ_DRACO_DECODER_H

#include <exitance/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_draco exi_draco;

/* Fails with EXI_ERROR_INPUT or EXI_ERROR_MEMORY. The caller frees the mesh. */
exi_status exi_draco_decode(const uint8_t *data, size_t size, exi_draco **mesh,
                            uint32_t *vertex_count, uint32_t *triangle_count);
void exi_draco_free(exi_draco *mesh);

/* Writes three 32-bit indices for each triangle. */
void exi_draco_indices(const exi_draco *mesh, void *to);

/* Writes `width` components of one of glTF's types for each vertex. Returns false if there is no
 * such attribute, or if its values do not fit. */
bool exi_draco_attribute(const exi_draco *mesh, uint32_t id, uint32_t component, uint32_t width,
                         void *to);

#ifdef __cplusplus
}
#endif

#endif
