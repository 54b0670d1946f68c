/* report.json, whose keys docs/formats.md lists. */
#ifndef EXI_IO_REPORT_H
#define EXI_IO_REPORT_H

#include "engine/bake.h"
#include "io/gltf/baked.h"

typedef struct exi_page_name {
    char text[32];
} exi_page_name;

/* Such as lightmap_0.exr. */
exi_page_name exi_name_page(uint32_t page, const char *extension);

/* Appends the report to `text`. Returns false if memory ran out. */
bool exi_report_write(const exi_bake *bake, const exi_baked_page *pages, exi_bytes *text);

/* How many pages an earlier report lists; 0 if the text is not one of our bake reports. */
uint32_t exi_report_page_count(exi_span text);

#endif
