/* Lamps that light nothing, because a bulb, a fitting or a wall closes round them. */
#ifndef EXI_ENGINE_BAKE_SHUT_LAMPS_H
#define EXI_ENGINE_BAKE_SHUT_LAMPS_H

#include "engine/trace/trace.h"

void exi_warn_of_shut_lamps(const exi_tracer *tracer, exi_job *job);

#endif
