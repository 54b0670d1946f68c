/* A study's report.json. */
#include "io/laboratory/pages.h"

#include "io/support/json.h"

#include <inttypes.h>
#include <string.h>

static const char format[] = "exitance-solve";

enum {
    FORMAT_VERSION = 1,
    DIGITS = 9
};

static json_t *describe_color(const double *color)
{
    return json_pack("[ooo]", exi_json_number(color[0]), exi_json_number(color[1]),
                     exi_json_number(color[2]));
}

static json_t *describe_result(const exi_solver_result *r)
{
    return json_pack("{ss sb so sI so so so so so so si si sb}", "solver", r->solver, "solved",
                     r->status == EXI_OK, "message", exi_json_text(r->message), "iterations",
                     (json_int_t)r->iterations, "passes", exi_json_number(r->passes), "seconds",
                     exi_json_number(r->seconds), "residual", exi_json_number(r->residual), "error",
                     exi_json_number(r->error), "noise", exi_json_number(r->noise), "spread",
                     exi_json_number(r->spread), "runs", (int)r->runs, "rank", (int)r->rank, "tied",
                     r->tied);
}

static json_t *describe_factors(const exi_case *record)
{
    const exi_problem_info *p = &record->problem;
    if (!record->of_scene || p->entries == 0)
        return json_null();
    return json_pack("{sI sI sI so so so so so so}", "exact_pairs", (json_int_t)p->exact_pairs,
                     "clusters", (json_int_t)p->clusters, "rays", (json_int_t)p->rays, "seconds",
                     exi_json_number(p->seconds), "raw_reciprocity_error",
                     exi_json_number(p->raw_reciprocity_error), "raw_row_sum_error",
                     exi_json_number(p->raw_row_sum_error), "reciprocity_error",
                     exi_json_number(p->reciprocity_error), "row_sum_error",
                     exi_json_number(p->row_sum_error), "mean_row_sum_error",
                     exi_json_number(p->mean_row_sum_error));
}

static json_t *describe_case(const exi_case *record)
{
    const exi_case_info *info = &record->info;
    const exi_study_options *options = &record->options;
    json_t *results = json_array();
    for (uint32_t i = 0; i < info->results; i++)
        results = exi_json_append(results, describe_result(&record->trials[i].result));
    json_t *energy =
        isnan(info->emitted[0])
            ? json_null()
            : json_pack("{so so so}", "emitted", describe_color(info->emitted), "absorbed",
                        describe_color(info->absorbed), "escaped", describe_color(info->escaped));
    return json_pack("{sI sI sI so sf sI so sI so so ss? so}", "rows", (json_int_t)info->rows,
                     "fronts", (json_int_t)record->problem.fronts, "entries",
                     (json_int_t)record->problem.entries, "reflectance",
                     exi_json_number(info->reflectance < 0 ? NAN : info->reflectance), "tolerance",
                     options->tolerance, "max_iterations", (json_int_t)options->max_iterations,
                     "omega", exi_json_number(options->omega > 0 ? options->omega : NAN), "threads",
                     (json_int_t)options->threads, "form_factors", describe_factors(record),
                     "solvers", results, "answer_from", info->solver, "energy", energy);
}

/* Many readers of JSON hold numbers as doubles, so the seed is text. */
static json_t *describe_settings(const exi_problem *problem)
{
    const exi_problem_options *o = &problem->options;
    if (!problem->scene)
        return json_null();
    const bool hemicube = o->form_factors == EXI_FACTORS_HEMICUBE && !o->matrix_free;
    const bool classic = exi_problem_is_classic(problem);
    const uint32_t resolution = problem->settings.diffuse.effort.hemicube_resolution;
    const uint32_t patches =
        classic ? problem->settings.diffuse.patches : problem->settings.surveyed.patches;
    return json_pack("{ss ss so sb ss? so so}", "system", classic ? "diffuse" : "bake", "quality",
                     exi_quality_name(o->quality), "patches",
                     patches == EXI_PATCHES_FACES ? json_string("faces") : json_integer(patches),
                     "adaptive", o->adaptive, "form_factors",
                     o->matrix_free ? NULL
                     : hemicube     ? "hemicube"
                                    : "rays",
                     "hemicube_resolution",
                     hemicube && classic ? json_integer(resolution) : json_null(), "seed",
                     json_sprintf("%" PRIu64, o->seed));
}

void exi_print_study_report(exi_printer *out, const exi_study *study, const exi_problem *problem,
                            const exi_folder *files)
{
    json_t *cases = json_array(), *names = json_array(), *stages = json_array();
    for (uint32_t i = 0; i < study->count; i++)
        cases = exi_json_append(cases, describe_case(study->cases[i]));
    for (size_t i = 0; i < files->count; i++)
        names = exi_json_append(names, json_string(files->entries[i].name));
    for (const exi_stage *s = problem->stages; s < problem->stages + problem->stage_count; s++)
        stages = exi_json_append(stages, json_pack("{ss so sI}", "name", s->name, "seconds",
                                                   exi_json_number(s->seconds), "rays",
                                                   (json_int_t)s->rays));
    json_t *report = json_pack("{ss si ss so so so so so}", "format", format, "format_version",
                               FORMAT_VERSION, "exitance_version", exi_version(), "input",
                               exi_json_text(problem->name), "settings", describe_settings(problem),
                               "stages", stages, "cases", cases, "files", names);
    out->failed |=
        !report || !exi_json_dump(report, JSON_INDENT(2) | JSON_REAL_PRECISION(DIGITS), &out->text);
    exi_print(out, "\n");
    json_decref(report);
}

/* The old report is only a file, so nothing but a plain name of one of our kinds is believed. */
static bool is_stale(const exi_folder *folder, const char *name)
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzFG0123456789_";
    if (!name || strlen(name) >= sizeof folder->entries->name)
        return false;
    const char *ending = name + strspn(name, letters);
    if (strcmp(ending, ".csv") != 0 && strcmp(ending, ".svg") != 0 && strcmp(ending, ".mtx") != 0 &&
        strcmp(ending, ".png") != 0)
        return false;
    for (size_t i = 0; i < folder->count; i++)
        if (strcmp(folder->entries[i].name, name) == 0)
            return false;
    return true;
}

exi_status exi_retire_last_study(exi_folder *folder, exi_error *error)
{
    exi_bytes text = {0};
    json_t *report = NULL;
    exi_status status = exi_folder_read(folder, "report.json", &text, NULL);
    if (status == EXI_OK)
        status = exi_json_parse(exi_bytes_span(&text), 0, folder->path, true, &report, NULL);
    /* A missing or broken report names nothing; one that there was no memory to read may be a
     * bake's. */
    status = status == EXI_ERROR_MEMORY ? exi_fail_memory(error) : EXI_OK;
    const char *its_format = json_string_value(json_object_get(report, "format"));
    const json_t *names = json_object_get(report, "files");
    if (its_format && strcmp(its_format, "exitance-bake") == 0)
        status = exi_fail_at(error, EXI_ERROR_FILE, folder->path, 0,
                             "a bake's report.json is here, and would be lost; choose another "
                             "output folder");
    for (size_t i = 0; its_format && strcmp(its_format, format) == 0 && i < json_array_size(names);
         i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (status == EXI_OK && is_stale(folder, name))
            status = exi_folder_retire(folder, name, error);
    }
    json_decref(report);
    exi_bytes_free(&text);
    return status;
}
