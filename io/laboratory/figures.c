/* What the plots show. */
#include "io/laboratory/pages.h"

#include "base/memory.h"
#include "io/laboratory/plot.h"

#include <stdio.h>
#include <string.h>

/* Past this many iterations, the quick solvers would be squeezed against a linear axis. */
enum {
    MOST_LINEAR_ITERATIONS = 150,
    NAME_ROOM = 64
};

/* The rounding of a double: an exact answer is drawn here, where a logarithm can show it. */
static const double least_residual = 1e-16;

static bool is_direct(const exi_solver_result *result)
{
    return strstr(result->solver, "-lu") != NULL;
}

/* Direct solvers land ten decades below the rest, and would squeeze them into a corner. So their
 * one point is drawn no lower than the tolerance. */
static size_t trace(const exi_case *record, const exi_trial *trial, exi_plot_point *points)
{
    const double lowest = is_direct(&trial->result) ? record->options.tolerance : least_residual;
    for (size_t k = 0; k < trial->sample_count; k++) {
        const exi_trial_sample *s = &trial->samples[k];
        const double left = s->residual < lowest ? lowest : s->residual;
        points[k] = (exi_plot_point){{s->iterations, s->seconds, s->passes, s->passes},
                                     {left, left, left, s->error < lowest ? lowest : s->error}};
    }
    return trial->sample_count;
}

void exi_plot_convergence(exi_printer *out, const exi_case *record)
{
    size_t count = 0;
    uint32_t longest = 0;
    bool has_errors = false;
    for (uint32_t i = 0; i < record->info.results; i++) {
        const exi_solver_result *r = &record->trials[i].result;
        count += record->trials[i].sample_count;
        has_errors |= !isnan(r->error);
        longest = r->iterations > longest ? r->iterations : longest;
    }
    exi_plot_point *points = exi_alloc(count, sizeof *points), *next = points;
    out->failed |= !points;
    char title[128], names[EXI_STUDY_SOLVERS][48];
    const int length = snprintf(title, sizeof title, "Convergence on %u %s", record->info.rows,
                                record->of_scene ? "patches" : "rows");
    if (record->info.reflectance >= 0)
        snprintf(title + length, sizeof title - (size_t)length, " at reflectance %g",
                 record->info.reflectance);
    exi_plot_series series[EXI_STUDY_SOLVERS];
    const exi_plot_axis residual = {.label = "Relative residual, worst channel",
                                    .logarithmic = true};
    const exi_plot_axis work = {.label = "Work (matrix passes)", .logarithmic = true};
    exi_plot plot = {.title = title,
                     .panels = has_errors ? 4 : 3,
                     .x = {{.label = "Iterations", .logarithmic = longest > MOST_LINEAR_ITERATIONS},
                           {.label = "Time (seconds)", .logarithmic = true},
                           work,
                           work},
                     .y = {residual,
                           residual,
                           residual,
                           {.label = "True error, worst channel", .logarithmic = true}},
                     .series = series};
    for (uint32_t i = 0; points && i < record->info.results; i++) {
        const exi_solver_result *r = &record->trials[i].result;
        if (record->trials[i].sample_count == 0)
            continue;
        snprintf(names[i], sizeof names[i], "%s%s", r->solver,
                 r->status != EXI_OK ? " (failed)"
                 : is_direct(r)      ? " (at most)"
                                     : "");
        series[plot.series_count++] = (exi_plot_series){names[i], record->trials[i].solver, next,
                                                        trace(record, &record->trials[i], next)};
        next += record->trials[i].sample_count;
    }
    exi_plot_print(&plot, out);
    free(points);
}

/* Names each case by what varies, and returns the label for that. */
static const char *name_cases(const exi_study *study, char (*texts)[NAME_ROOM], const char **names)
{
    bool rows_vary = false, reflectance_varies = false;
    for (uint32_t k = 1; k < study->count; k++) {
        rows_vary |= study->cases[k]->info.rows != study->cases[0]->info.rows;
        reflectance_varies |=
            study->cases[k]->info.reflectance != study->cases[0]->info.reflectance;
    }
    for (uint32_t k = 0; k < study->count; k++) {
        const exi_case_info *info = &study->cases[k]->info;
        if (!reflectance_varies)
            snprintf(texts[k], sizeof texts[k], "%u", info->rows);
        else if (!rows_vary)
            snprintf(texts[k], sizeof texts[k], "%g", info->reflectance);
        else
            snprintf(texts[k], sizeof texts[k], "<tspan font-size='9'>%u, %g</tspan>", info->rows,
                     info->reflectance);
        names[k] = texts[k];
    }
    return !reflectance_varies ? "Patches" : rows_vary ? "Patches, reflectance" : "Reflectance";
}

void exi_plot_sweep(exi_printer *out, const exi_study *study)
{
    exi_plot_point points[EXI_STUDY_SOLVERS][EXI_MAX_STUDY_CASES];
    exi_plot_series series[EXI_STUDY_SOLVERS];
    char texts[EXI_MAX_STUDY_CASES][NAME_ROOM];
    const char *names[EXI_MAX_STUDY_CASES];
    const exi_plot_axis cases = {name_cases(study, texts, names), false, names, study->count};
    exi_plot plot = {.title = "The cost of reaching the tolerance",
                     .panels = 2,
                     .x = {cases, cases},
                     .y = {{.label = "Work (matrix passes)", .logarithmic = true},
                           {.label = "Time (seconds)", .logarithmic = true}},
                     .series = series};
    for (uint32_t solver = 0; solver < EXI_STUDY_SOLVERS; solver++) {
        size_t count = 0;
        for (uint32_t k = 0; k < study->count; k++) {
            for (uint32_t i = 0; i < study->cases[k]->info.results; i++) {
                const exi_trial *trial = &study->cases[k]->trials[i];
                const exi_solver_result *r = &trial->result;
                if (trial->solver == solver && r->status == EXI_OK && !isnan(r->passes))
                    points[solver][count++] = (exi_plot_point){{k, k}, {r->passes, r->seconds}};
            }
        }
        if (count > 0)
            series[plot.series_count++] =
                (exi_plot_series){exi_study_solver_name(solver), solver, points[solver], count};
    }
    exi_plot_print(&plot, out);
}
