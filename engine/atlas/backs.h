/* Which backs get a lightmap: those of double-sided sheets that can be seen from behind. */
#ifndef EXI_ENGINE_ATLAS_BACKS_H
#define EXI_ENGINE_ATLAS_BACKS_H

#include "engine/trace/trace.h"

/* Sets `backs` to a new array with a flag for each triangle, or to NULL if none would be set. */
exi_status exi_find_open_backs(const exi_tracer *tracer, exi_job *job, bool **backs);

#endif
