#include "base/parallel.h"

#include <omp.h>

static exi_status run(exi_job *job, size_t count, size_t grain, exi_task *task, void *context,
                      bool report)
{
    const size_t ranges = exi_range_count(count, grain);
    atomic_size_t next = 0;
    atomic_int outcome = EXI_OK;
#pragma omp parallel num_threads((int)job->threads) if (ranges > 1)
    {
        const uint32_t thread = (uint32_t)omp_get_thread_num();
        while (atomic_load(&outcome) == EXI_OK) {
            size_t index = atomic_fetch_add(&next, 1);
            if (index >= ranges)
                break;
            size_t begin = index * grain, end = index + 1 < ranges ? begin + grain : count;
            if (!task(context, (exi_range){begin, end, index, thread}))
                atomic_store(&outcome, EXI_ERROR_MEMORY);
            else if (report && thread == 0 &&
                     exi_job_progress(job, (double)end / (double)count) != EXI_OK)
                atomic_store(&outcome, EXI_ERROR_CANCELLED);
        }
    }
    exi_status status = (exi_status)atomic_load(&outcome);
    return status == EXI_ERROR_MEMORY ? exi_fail_memory(job->error) : status;
}

exi_status exi_parallel(exi_job *job, size_t count, size_t grain, exi_task *task, void *context)
{
    return run(job, count, grain, task, context, true);
}

exi_status exi_parallel_quiet(exi_job *job, size_t count, size_t grain, exi_task *task,
                              void *context)
{
    return run(job, count, grain, task, context, false);
}
