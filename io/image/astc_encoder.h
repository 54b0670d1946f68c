/* A C interface to astcenc, whose header is C++. Needs EXI_HAVE_ASTCENC. */
#ifndef EXI_IO_IMAGE_ASTC_ENCODER_H
#define EXI_IO_IMAGE_ASTC_ENCODER_H

#include <exitance/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* For HDR blocks of 4 x 4 texels, on one thread at a time. */
typedef struct exi_astc exi_astc;

/* NULL if memory ran out. */
exi_astc *exi_astc_create(void);
void exi_astc_free(exi_astc *encoder);

/* `halves` are the 4 x 4 texels of a block in rows, as RGBA. Alpha is dropped. */
bool exi_astc_encode(exi_astc *encoder, const uint16_t halves[64], uint8_t block[16]);

#ifdef __cplusplus
}
#endif

#endif
