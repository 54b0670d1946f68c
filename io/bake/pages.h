/* Encoding the pages of a bake's layers. */
#ifndef EXI_IO_BAKE_PAGES_H
#define EXI_IO_BAKE_PAGES_H

#include "engine/bake/result.h"
#include "io/bake/names.h"
#include "io/gltf/write/baked.h"

/* An image file of the folder, and how it came out. */
typedef struct exi_output_page {
    exi_page_file file;
    uint32_t layer;
    const char *encoding; /* static storage */
    float intensity;      /* of a lightmap's PNG or KTX2, in the file's unit; otherwise 0 */
    uint32_t levels;      /* of a KTX2 */
    double clipped;       /* the share of a PNG's lit texels that are brighter than white */
    float overflow;       /* the largest value, if half floats could not hold it; otherwise 0 */
} exi_output_page;

/* Lists the files by layer, then page, then type. The caller frees them; NULL without memory. */
exi_output_page *exi_list_pages(const exi_bake *bake, exi_encoding encoding, size_t *count);

/* Makes any file but a KTX2, and completes `page`. A lightmap's PNG also fills in its one of
 * `embedded`, for scene.glb. Returns false if memory ran out. */
bool exi_encode_page(const exi_bake *bake, const exi_write_options *options, exi_output_page *page,
                     exi_baked_page *embedded, exi_bytes *file);

#endif
