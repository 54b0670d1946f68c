/* BC6H, the block format in which desktop GPUs hold unsigned half floats. */
#ifndef EXI_IO_IMAGE_ENCODE_BC6H_H
#define EXI_IO_IMAGE_ENCODE_BC6H_H

#include <stdint.h>

/* `halves` are the block's 4 x 4 texels in rows, as RGBA. None is negative; alpha is dropped. */
void exi_bc6h_encode_block(const uint16_t halves[64], uint8_t block[16]);

#endif
