#include "base/job.h"

#include <omp.h>
#include <string.h>
#include <sys/resource.h>

double exi_clock(void)
{
    return omp_get_wtime();
}

void exi_job_init(exi_job *job, uint32_t threads, uint64_t seed, const exi_monitor *monitor,
                  exi_error *error)
{
    memset(job, 0, sizeof *job);
    job->threads = threads ? threads : (uint32_t)omp_get_max_threads();
    if (job->threads > EXI_MAX_THREADS)
        job->threads = EXI_MAX_THREADS;
    job->seed = seed;
    if (monitor)
        job->monitor = *monitor;
    job->error = error;
    job->span_to = 1;
    job->farm.ranks = 1;
    job->began = job->last_saved = exi_clock();
    atomic_init(&job->rays, 0);
}

exi_status exi_job_begin(exi_job *job, const char *name)
{
    exi_status status = exi_job_end(job);
    if (status != EXI_OK)
        return status;
    job->stage = 0;
    while (job->stage < job->stage_count && strcmp(job->stages[job->stage].name, name) != 0)
        job->stage++;
    if (job->stage == EXI_MAX_STAGES)
        return exi_fail(job->error, EXI_ERROR_INTERNAL, "too many stages");
    if (job->stage == job->stage_count)
        job->stages[job->stage_count++] = (exi_stage){.name = name};
    job->in_stage = true;
    job->stage_start = exi_clock();
    job->done = 0;
    exi_job_span(job, 0, 1);
    return exi_job_progress(job, 0);
}

exi_status exi_job_end(exi_job *job)
{
    if (!job->in_stage)
        return EXI_OK;
    exi_stage *stage = &job->stages[job->stage];
    stage->seconds += exi_clock() - job->stage_start;
    stage->rays += atomic_exchange(&job->rays, 0);
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) == 0)
        stage->peak_bytes = 1024 * (uint64_t)usage.ru_maxrss;
    job->done = 1;
    exi_status status = exi_job_progress(job, 0);
    job->in_stage = false;
    return status;
}

void exi_job_span(exi_job *job, double from, double to)
{
    job->span_from = from;
    job->span_to = to;
}

exi_status exi_job_progress(exi_job *job, double done)
{
    if (!job->in_stage || !job->monitor.progress)
        return EXI_OK;
    /* Only exi_job_end reports 1, so that a monitor sees each stage finish exactly once. */
    const double nearly_done = 0.999;
    done = job->span_from + done * (job->span_to - job->span_from);
    if (done > nearly_done)
        done = nearly_done;
    if (done > job->done)
        job->done = done;
    if (job->monitor.progress(job->monitor.user, job->stages[job->stage].name, job->done))
        return EXI_OK;
    return exi_fail(job->error, EXI_ERROR_CANCELLED, "cancelled");
}

void exi_job_warn(exi_job *job, const char *format, ...)
{
    if (!job->monitor.warning)
        return;
    exi_error text;
    va_list arguments;
    va_start(arguments, format);
    exi_vfail_at(&text, EXI_OK, NULL, 0, format, arguments);
    va_end(arguments);
    job->monitor.warning(job->monitor.user, text.message);
}
