/* One fraction of progress for a whole bake, from that of its stages. */
#ifndef EXI_ENGINE_BAKE_PROGRESS_H
#define EXI_ENGINE_BAKE_PROGRESS_H

#include "engine/bake/result.h"

typedef struct exi_bake_progress {
    const exi_bake *bake;
    const uint32_t *group_count;
    double finished; /* the shares of the stages that have ended */
    double shown;
} exi_bake_progress;

/* A monitor that calls the bake's own, and its `overall_progress`. It points to `progress`. */
exi_monitor exi_bake_monitor(exi_bake_progress *progress);

#endif
