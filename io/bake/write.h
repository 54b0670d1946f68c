/* Writing a bake's folder, for callers inside the library. */
#ifndef EXI_IO_BAKE_WRITE_H
#define EXI_IO_BAKE_WRITE_H

#include "io/bake/report.h"

/* Fills `ours` from a caller's options, which may be NULL, and checks them. */
exi_status exi_write_options_read(const exi_write_options *theirs, exi_write_options *ours,
                                  exi_error *error);

/* exi_bake_write within a job. `amendments` (or NULL) are for the report. */
exi_status exi_write_bake(const exi_bake *bake, const char *folder,
                          const exi_write_options *options, json_t *amendments, exi_job *job);

#endif
