/* A study as one page, which needs no other file and runs no script. */
#include "io/laboratory/pages.h"

#include <inttypes.h>

enum {
    MOST_TABLED_OBJECTS = 24
};

static const char style[] =
    "body{font:15px/1.4 Helvetica,Arial,sans-serif;max-width:1000px;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse;display:block;overflow-x:auto}"
    "td,th{padding:2px 10px;text-align:right;border-bottom:1px solid #ddd}"
    "td:first-child,th:first-child,.note{text-align:left}svg{max-width:100%;height:auto}";

static void print_text(exi_printer *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&')
            exi_print(out, "&#%d;", *text);
        else
            exi_print(out, "%c", (unsigned char)*text < ' ' ? ' ' : *text);
    }
}

static void print_cell(exi_printer *out, double value, int digits)
{
    if (isnan(value))
        exi_print(out, "<td></td>");
    else
        exi_print(out, "<td>%.*g</td>", digits, value);
}

static void print_system(exi_printer *out, const exi_problem *problem)
{
    const exi_problem_info *p = &problem->info;
    exi_print(out, "<p>%u %s, with %" PRIu64 " entries.</p>\n", p->rows,
              !problem->scene                   ? "rows"
              : exi_problem_is_classic(problem) ? "patches, all taken as opaque and diffuse"
                                                : "patches, as in a bake",
              p->entries);
    if (!problem->scene || p->entries == 0)
        return;
    exi_print(
        out,
        "<table><tr><th>Error of the form factors</th><th>As sampled</th><th>As used</th></tr>"
        "<tr><td>Reciprocity</td><td>%.1e</td><td>%.1e</td></tr>"
        "<tr><td>The worst row's sum</td><td>%.1e</td><td>%.1e</td></tr>"
        "<tr><td>Row sums, by area</td><td>%.1e</td><td></td></tr></table>\n",
        p->raw_reciprocity_error, p->reciprocity_error, p->raw_row_sum_error, p->row_sum_error,
        p->mean_row_sum_error);
}

static void print_result(exi_printer *out, const exi_solver_result *r)
{
    exi_print(out, "<tr><td>%s</td><td>", r->solver);
    if (r->rank > 0)
        exi_print(out, "%s%u", r->tied ? "tied " : "", r->rank);
    exi_print(out, "</td><td>%u</td>", r->iterations);
    print_cell(out, r->passes, 4);
    print_cell(out, r->seconds, 3);
    print_cell(out, r->spread, 2);
    exi_print(out, "<td>%u</td>", r->runs);
    print_cell(out, r->residual, 2);
    print_cell(out, r->error, 2);
    exi_print(out, "<td class='note'>");
    print_text(out, r->message);
    exi_print(out, "</td></tr>\n");
}

static void print_case(exi_printer *out, const exi_case *record)
{
    const exi_case_info *info = &record->info;
    exi_print(out, "<h2>%u %s", info->rows, record->of_scene ? "patches" : "rows");
    if (info->reflectance >= 0)
        exi_print(out, " at reflectance %g", info->reflectance);
    exi_print(
        out,
        ", to a residual of %g</h2>\n<table><tr><th>Solver</th><th>Rank</th><th>Iterations</th>"
        "<th>Passes</th><th>Median seconds</th><th>Spread</th><th>Runs</th><th>Residual</th>"
        "<th>True error</th></tr>\n",
        record->options.tolerance);
    for (uint32_t i = 0; i < info->results; i++)
        print_result(out, &record->trials[i].result);
    exi_print(out, "</table>\n");
    exi_plot_convergence(out, record);
    if (isnan(info->emitted[0]))
        return;
    exi_print(out,
              "<table><tr><th>Energy</th><th>Emitted</th><th>Absorbed</th><th>Escaped</th></tr>\n");
    for (int c = 0; c < EXI_CHANNELS; c++)
        exi_print(out, "<tr><td>%s</td><td>%.7g</td><td>%.7g</td><td>%.7g</td></tr>\n",
                  (const char *[]){"Red", "Green", "Blue"}[c], info->emitted[c], info->absorbed[c],
                  info->escaped[c]);
    exi_print(out, "</table>\n");
}

static void print_view_factors(exi_printer *out, const exi_exchange *x)
{
    exi_print(out, "<h2>View factors between %s</h2>\n", x->by_material ? "materials" : "objects");
    if (x->count > MOST_TABLED_OBJECTS) {
        exi_print(out, "<p>Those between all %u are in view_factors.csv.</p>\n", x->count);
        return;
    }
    exi_print(out, "<table><tr><th>From \\ to</th>");
    for (uint32_t to = 0; to < x->count; to++)
        exi_print(out, "<th>%u</th>", to + 1);
    for (size_t from = 0; from < x->count; from++) {
        exi_print(out, "</tr>\n<tr><td>%zu ", from + 1);
        print_text(out, x->names[from]);
        exi_print(out, "</td>");
        for (size_t to = 0; to < x->count; to++)
            exi_print(out, "<td>%.5f</td>", x->factors[from * x->count + to]);
    }
    exi_print(out, "</tr></table>\n");
}

void exi_print_study_page(exi_printer *out, const exi_study *study, const exi_problem *problem,
                          exi_span strip)
{
    exi_print(
        out,
        "<!doctype html>\n<html lang='en'><head><meta charset='utf-8'>"
        "<meta name='viewport' content='width=device-width'><style>%s</style>\n<title>Solvers on ",
        style);
    print_text(out, problem->name);
    exi_print(out, "</title></head>\n<body><h1>Solvers on ");
    print_text(out, problem->name);
    exi_print(out, "</h1>\n");
    print_system(out, problem);
    if (study->count > 1)
        exi_plot_sweep(out, study);
    for (uint32_t k = 0; k < study->count; k++)
        print_case(out, study->cases[k]);
    if (strip.size > 0) {
        exi_print(out, "<h2>Step by step</h2>\n");
        exi_print_strip(out, study->cases[study->count - 1], strip);
    }
    if (problem->exchange.count > 0)
        print_view_factors(out, &problem->exchange);
    exi_print(out, "<p>Exitance %s</p></body></html>\n", exi_version());
}
