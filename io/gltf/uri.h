/* The two kinds of URI that a glTF file may use here: data, and paths. No URL is ever opened. */
#ifndef EXI_IO_GLTF_URI_H
#define EXI_IO_GLTF_URI_H

#include "io/support/bytes.h"

#include <exitance/common.h>

bool exi_uri_is_data(const char *uri);
bool exi_uri_is_url(const char *uri);

/* Fills empty `bytes`. Returns EXI_ERROR_INPUT unless the URI holds valid base64. */
exi_status exi_uri_data(const char *uri, exi_bytes *bytes);

/* The file that the URI names from `neighbour`. The caller frees it; NULL without memory. */
char *exi_uri_path(const char *neighbour, const char *uri);

#endif
