/* The one parallel loop. Its ranges depend on `count` and `grain` alone, so a task whose result
 * depends only on its range gives the same bits on any number of threads. */
#ifndef EXI_BASE_PARALLEL_H
#define EXI_BASE_PARALLEL_H

#include "base/store.h"

typedef struct exi_range {
    size_t begin, end;
    size_t index;    /* begin / grain: a slot for this range's own results */
    uint32_t thread; /* below job->threads: a slot for scratch space */
} exi_range;

/* Returns false if it ran out of memory. A task must not touch the job's error or callbacks. */
typedef bool exi_task(void *context, exi_range range);

/* Runs `task` over 0..count in ranges of `grain` items, and reports progress through the job. */
exi_status exi_parallel(exi_job *job, size_t count, size_t grain, exi_task *task, void *context);

/* The same without progress or cancelling, for short steps inside a longer one. */
exi_status exi_parallel_quiet(exi_job *job, size_t count, size_t grain, exi_task *task,
                              void *context);

static inline size_t exi_range_count(size_t count, size_t grain)
{
    return (count + grain - 1) / grain;
}

#endif
