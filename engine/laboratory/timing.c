/* The solvers take turns, so that whatever else the machine does falls on all alike. */
#include "engine/laboratory/timing.h"

#include "base/memory.h"

enum {
    USUAL_REPEATS = 9
};

/* A solver is run again only while its runs come to less than this. */
static const double most_seconds = 0.5;

/* A median is unsure by about one and a half standard errors, and at least by the first of these
 * shares, because a process can favour one solver throughout. The second is for a single run. */
static const double least_doubt = 0.15, doubt_of_one_run = 0.25;

typedef double run_times[EXI_MAX_REPEATS];

static bool is_ranked(const exi_solver_result *r)
{
    return r->status == EXI_OK && isnan(r->noise);
}

static int compare_times(const void *a, const void *b)
{
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double quantile(const double *sorted, uint32_t count, double share)
{
    const double place = share * (count - 1), below = sorted[(size_t)place];
    return below + (place - floor(place)) * (sorted[(size_t)ceil(place)] - below);
}

/* The recorded run is stretched to the median, so that plots agree with tables. */
static void sum_up(exi_trial *trial, double *times)
{
    exi_solver_result *r = &trial->result;
    qsort(times, r->runs, sizeof *times, compare_times);
    const double median = quantile(times, r->runs, 0.5);
    const double stretch = r->seconds > 0 ? median / r->seconds : 1;
    r->seconds = median;
    r->spread = r->runs > 2 ? quantile(times, r->runs, 0.75) - quantile(times, r->runs, 0.25) : NAN;
    for (size_t k = 0; k < r->step_count; k++)
        trial->steps[k].seconds *= stretch;
    for (size_t k = 0; k < trial->sample_count; k++)
        trial->samples[k].seconds *= stretch;
}

static double doubt_of(const exi_solver_result *r)
{
    return isnan(r->spread) ? doubt_of_one_run * r->seconds
                            : fmax(1.5 * r->spread / sqrt(r->runs), least_doubt * r->seconds);
}

/* Ranks part only at a gap that no solver's doubt reaches into. */
void exi_rank_trials(exi_trial *trials, uint32_t count)
{
    for (exi_trial *t = trials; t < trials + count; t++) {
        exi_solver_result *r = &t->result;
        double least = r->seconds - doubt_of(r);
        for (uint32_t round = 0; round < count; round++) {
            r->rank = is_ranked(r);
            for (const exi_trial *u = trials; r->rank && u < trials + count; u++) {
                const exi_solver_result *other = &u->result;
                if (is_ranked(other) && other->seconds + doubt_of(other) < least)
                    r->rank++;
                else if (is_ranked(other))
                    least = fmin(least, other->seconds - doubt_of(other));
            }
        }
    }
    for (exi_trial *t = trials; t < trials + count; t++) {
        t->result.tied = false;
        for (const exi_trial *u = trials; u < trials + count; u++)
            t->result.tied |= u != t && t->result.rank > 0 && u->result.rank == t->result.rank;
    }
}

exi_status exi_time_trials(const exi_trial_bench *bench, exi_trial *trials, uint32_t count,
                           double *x)
{
    const uint32_t asked = bench->options->repeats;
    const uint32_t repeats = asked ? asked : count > 1 ? USUAL_REPEATS : 1;
    run_times *times = exi_alloc(count, sizeof *times);
    if (!times)
        return exi_fail_memory(bench->job->error);
    for (uint32_t i = 0; i < count; i++)
        times[i][0] = trials[i].result.seconds;
    exi_status status = repeats > 1 ? exi_job_begin(bench->job, "timing") : EXI_OK;
    for (uint32_t run = 1; run < repeats; run++) {
        exi_job_span(bench->job, (run - 1.0) / (repeats - 1), run / (repeats - 1.0));
        for (uint32_t i = 0; status == EXI_OK && i < count; i++) {
            exi_solver_result *r = &trials[i].result;
            if (is_ranked(r) && run * r->seconds < most_seconds)
                status = exi_trial_repeat(bench, &trials[i], x, &times[i][r->runs++]);
        }
    }
    for (uint32_t i = 0; i < count; i++)
        sum_up(&trials[i], times[i]);
    exi_rank_trials(trials, count);
    free(times);
    return status;
}
