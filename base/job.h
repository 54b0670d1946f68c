/* What one call into the library carries through its stages: threads, seed, callbacks, the error
 * to fill in, and a record of where the time went. Only the calling thread uses a job, except for
 * exi_job_count_rays and reading `threads` and `seed`. */
#ifndef EXI_BASE_JOB_H
#define EXI_BASE_JOB_H

#include "base/error.h"

#include <exitance/store.h>

#include <stdatomic.h>

enum {
    EXI_MAX_STAGES = 32,
    EXI_MAX_THREADS = 1024
};

typedef struct exi_stage {
    const char *name; /* static storage */
    double seconds;
    uint64_t rays;
    uint32_t loops;      /* begun by exi_parallel_shared */
    uint64_t peak_bytes; /* the most memory that the process had held by the stage's end */
} exi_stage;

typedef struct exi_job {
    uint32_t threads; /* at least 1 */
    uint64_t seed;
    exi_monitor monitor;
    exi_error *error; /* may be NULL */

    exi_stage stages[EXI_MAX_STAGES];
    uint32_t stage_count;
    uint32_t stage; /* the current one, if in_stage */
    bool in_stage;
    double stage_start;
    double span_from, span_to; /* the part of the stage that exi_job_progress now reports on */
    double done;               /* the furthest progress reported in this stage */
    atomic_uint_fast64_t rays; /* in this stage */
    /* For exi_parallel_shared. The hash stands for all that the job has been given or has decided.
     */
    exi_farm farm; /* of at least one rank */
    const exi_store *checkpoints;
    uint64_t hash, merged_bytes;
    double checkpoint_seconds, began, last_saved, shared_seconds;
    uint32_t resumed_loops;
    uint32_t part; /* sets the loops of one part of the job, such as a page, apart; 0 for none */
} exi_job;

/* `threads` 0 means every core. `monitor` may be NULL. */
void exi_job_init(exi_job *job, uint32_t threads, uint64_t seed, const exi_monitor *monitor,
                  exi_error *error);

/* Ends the current stage, if any, and begins another. One that is begun again adds to its record.
 * Drivers name the stages; the functions that
 * do the work only report progress. */
exi_status exi_job_begin(exi_job *job, const char *name);
exi_status exi_job_end(exi_job *job);

/* For a stage of several steps: progress from 0 to 1 now covers `from` to `to` of the stage. */
void exi_job_span(exi_job *job, double from, double to);

/* Returns EXI_ERROR_CANCELLED, with the error filled in, if the caller wants to stop. */
exi_status exi_job_progress(exi_job *job, double done);

EXI_PRINTF(2, 3) void exi_job_warn(exi_job *job, const char *format, ...);

static inline void exi_job_count_rays(exi_job *job, uint64_t rays)
{
    atomic_fetch_add_explicit(&job->rays, rays, memory_order_relaxed);
}

/* Seconds on a clock that never steps back. */
double exi_clock(void);

#endif
