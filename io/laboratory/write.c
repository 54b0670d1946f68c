/* A study's folder. */
#include "base/memory.h"
#include "io/gltf/document.h"
#include "io/laboratory/market.h"
#include "io/laboratory/market_write.h"
#include "io/laboratory/pages.h"

#include <stdio.h>

typedef struct writer {
    exi_folder folder;
    exi_printer out;
    exi_status status; /* of the first step that failed; later files are then not written */
    exi_error *error;
} writer;

void exi_study_write_options_init(exi_study_write_options *options, size_t size)
{
    const exi_study_write_options defaults = {0};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

/* Writes what has been printed as a file, and starts afresh. */
EXI_PRINTF(2, 3) static void save(writer *w, const char *format, ...)
{
    char name[sizeof w->folder.entries->name];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    if (w->status == EXI_OK)
        w->status = w->out.failed ? exi_fail_memory(w->error)
                                  : exi_folder_claim(&w->folder, name, w->error);
    const exi_span text = exi_bytes_span(&w->out.text);
    if (w->status == EXI_OK)
        w->status = exi_folder_write(&w->folder, name, &text, 1, w->error);
    w->out.text.size = 0;
    w->out.failed = w->status != EXI_OK;
}

static bool is_grey(const exi_problem *problem)
{
    for (const double *p = problem->equations.terms.p;
         p < problem->equations.terms.p + (size_t)EXI_CHANNELS * problem->info.rows;
         p += EXI_CHANNELS)
        if (p[0] != p[1] || p[0] != p[2])
            return false;
    return true;
}

static void write_system(writer *w, const exi_problem *problem, const exi_sparse *f)
{
    exi_market_print_sparse(&w->out, f, NULL, 0, "Form factors from each row's patch");
    save(w, "F.mtx");
    exi_market_print_dense(&w->out, problem->equations.terms.areas, f->rows, 1, 1,
                           "Areas in square metres");
    save(w, "areas.mtx");
    exi_market_print_dense(&w->out, problem->equations.terms.p, f->rows, EXI_CHANNELS, EXI_CHANNELS,
                           "The diagonal of P: red, green and blue");
    save(w, "reflectance.mtx");
    exi_market_print_dense(&w->out, problem->equations.terms.e, f->rows, EXI_CHANNELS, EXI_CHANNELS,
                           "e in G m = e: red, green and blue");
    save(w, "e.mtx");
    if (problem->equations.outside) {
        exi_market_print_dense(&w->out, problem->equations.outside, f->rows, EXI_CHANNELS,
                               EXI_CHANNELS,
                               "The radiosity of lights, which radiosity.csv adds to the solution");
        save(w, "lights.mtx");
    }
    if (is_grey(problem)) {
        exi_market_print_sparse(&w->out, f, problem->equations.terms.p, EXI_CHANNELS,
                                "G = I - P F in every channel");
        save(w, "G.mtx");
        return;
    }
    for (int c = 0; c < EXI_CHANNELS; c++) {
        exi_market_print_sparse(&w->out, f, problem->equations.terms.p + c, EXI_CHANNELS,
                                "G = I - P F in one channel");
        save(w, "G_%c.mtx", "rgb"[c]);
        exi_market_print_dense(&w->out, problem->equations.terms.e + c, f->rows, 1, EXI_CHANNELS,
                               "e in one channel");
        save(w, "e_%c.mtx", "rgb"[c]);
    }
}

static void write_matrices(writer *w, const exi_problem *problem)
{
    const exi_system system = exi_equations_system(&problem->equations);
    exi_sparse flat = {0};
    if (w->status == EXI_OK && system.clusters)
        w->status = exi_clusters_flatten(system.f, system.clusters, &flat, w->error);
    if (w->status == EXI_OK)
        write_system(w, problem, system.clusters ? &flat : system.f);
    exi_sparse_free(&flat);
}

static void write_tables(writer *w, const exi_study *study, const exi_problem *problem)
{
    const exi_case *last = study->cases[study->count - 1];
    if (last->info.solution) {
        exi_print_radiosity(&w->out, last);
        save(w, "radiosity.csv");
    }
    exi_print_convergence(&w->out, last);
    save(w, "convergence.csv");
    exi_plot_convergence(&w->out, last);
    save(w, "convergence.svg");
    exi_print_work(&w->out, last);
    save(w, "work.csv");
    exi_print_results(&w->out, study);
    save(w, "solvers.csv");
    if (problem->scene) {
        exi_print_patches(&w->out, problem, last);
        save(w, "patches.csv");
    }
    if (problem->info.objects > 0) {
        exi_print_view_factors(&w->out, problem);
        save(w, "view_factors.csv");
    }
    if (study->count == 1)
        return;
    exi_plot_sweep(&w->out, study);
    save(w, "sweep.svg");
    for (uint32_t k = 0; k < study->count; k++) {
        exi_print_convergence(&w->out, study->cases[k]);
        save(w, "convergence_%u.csv", k + 1);
        exi_plot_convergence(&w->out, study->cases[k]);
        save(w, "convergence_%u.svg", k + 1);
    }
}

static void write_pictures(writer *w, const exi_study *study, const exi_problem *problem)
{
    const exi_case *last = study->cases[study->count - 1];
    exi_bytes png = {0};
    if (w->status == EXI_OK)
        w->status = exi_encode_strip(problem, last, &png, w->error);
    if (png.size > 0) {
        w->out.failed |= !exi_bytes_append(&w->out.text, png.data, png.size);
        save(w, "steps.png");
        exi_print_strip(&w->out, last, exi_bytes_span(&png));
        save(w, "steps.svg");
    }
    exi_print_study_page(&w->out, study, problem, exi_bytes_span(&png));
    save(w, "report.html");
    exi_bytes_free(&png);
}

static const exi_inputs *inputs_of(const exi_problem *problem)
{
    static const exi_inputs none = {0};
    const exi_document *document = problem->scene ? problem->scene->source : NULL;
    return document ? &document->inputs : problem->source ? problem->source : &none;
}

exi_status exi_study_write(const exi_study *study, const exi_problem *problem, const char *folder,
                           const exi_study_write_options *options, exi_error *error)
{
    exi_study_write_options ours = {0};
    exi_struct_read(&ours, sizeof ours, options);
    if (study->count == 0 || study->cases[study->count - 1]->info.rows != problem->info.rows)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the problem is not the study's last case");
    if (ours.matrices && (!problem->scene || problem->options.matrix_free))
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "there are no form factors to write as matrices");
    const locale_t locale = exi_enter_c_locale();
    if (!locale)
        return exi_fail_memory(error);
    writer w = {.error = error};
    w.status = exi_folder_open(&w.folder, folder, inputs_of(problem), error);
    write_tables(&w, study, problem);
    write_pictures(&w, study, problem);
    if (ours.matrices)
        write_matrices(&w, problem);
    exi_print_study_report(&w.out, study, problem, &w.folder);
    save(&w, "report.json");
    if (w.status == EXI_OK)
        w.status = exi_retire_last_study(&w.folder, error);
    if (w.status == EXI_OK)
        w.status = exi_folder_commit(&w.folder, error);
    exi_folder_close(&w.folder);
    exi_bytes_free(&w.out.text);
    exi_leave_c_locale(locale);
    return w.status;
}
