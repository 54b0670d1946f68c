/* The long loops: shared out among a farm's ranks, saved as checkpoints, and resumed. */
#ifndef EXI_BASE_SHARED_H
#define EXI_BASE_SHARED_H

#include "base/parallel.h"

/* exi_parallel for the long loops, whose only effect must be to fill in `outputs`. These start as
 * zeros, and no two ranges write the same byte. So the ranges can be shared out among the machines
 * of a farm, and a finished loop can be saved, and loaded instead of run. */
exi_status exi_parallel_shared(exi_job *job, size_t count, size_t grain, exi_task *task,
                               void *context, const exi_output *outputs, size_t output_count);

#endif
