/* Base64, as in RFC 4648. */
#ifndef EXI_IO_SUPPORT_BASE64_H
#define EXI_IO_SUPPORT_BASE64_H

#include "io/support/bytes.h"

#include <exitance/common.h>

/* Appends the digits, padded. Returns false if memory ran out. */
bool exi_base64_encode(exi_span data, exi_bytes *text);

/* Fills empty `bytes`. Returns EXI_ERROR_INPUT unless `text` is digits and then any padding. */
exi_status exi_base64_decode(const char *text, exi_bytes *bytes);

#endif
