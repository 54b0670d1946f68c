/* A bake's report.json, whose keys docs/bake-folder.md lists. */
#ifndef EXI_IO_BAKE_REPORT_H
#define EXI_IO_BAKE_REPORT_H

#include "io/bake/pages.h"
#include "io/support/folder.h"

/* Appends the report to `text`. The members of `amendments` (or NULL) replace or join its own.
 * Returns false if memory ran out. */
bool exi_report_write(const exi_bake *bake, const exi_write_options *options,
                      const exi_output_page *pages, size_t page_count, json_t *amendments,
                      exi_bytes *text);

/* Reads the folder's report, which must be one of a bake. The caller releases it. */
exi_status exi_report_read(const exi_folder *folder, json_t **report, exi_error *error);

/* Takes back what a report says of the settings and the outcome, apart from pages and layers. */
void exi_report_restore(const json_t *report, exi_bake *bake);

#endif
