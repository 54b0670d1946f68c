/* The text of each file in a study's folder. Call these in the C locale. */
#ifndef EXI_IO_LABORATORY_PAGES_H
#define EXI_IO_LABORATORY_PAGES_H

#include "engine/laboratory/study.h"
#include "io/support/folder.h"
#include "io/support/printer.h"

/* tables.c */
void exi_print_radiosity(exi_printer *out, const exi_case *record);
void exi_print_patches(exi_printer *out, const exi_problem *problem, const exi_case *record);
void exi_print_view_factors(exi_printer *out, const exi_problem *problem);
void exi_print_convergence(exi_printer *out, const exi_case *record);
void exi_print_work(exi_printer *out, const exi_case *record);
void exi_print_results(exi_printer *out, const exi_study *study);

/* figures.c */
void exi_plot_convergence(exi_printer *out, const exi_case *record);
void exi_plot_sweep(exi_printer *out, const exi_study *study);

/* strip.c: the solvers' first steps as a PNG, which stays empty if there is nothing to show; and
 * the same with labels, as SVG. */
exi_status exi_encode_strip(const exi_problem *problem, const exi_case *record, exi_bytes *png,
                            exi_error *error);
void exi_print_strip(exi_printer *out, const exi_case *record, exi_span png);

/* html.c */
void exi_print_study_page(exi_printer *out, const exi_study *study, const exi_problem *problem,
                          exi_span strip);

/* report.c: `files` are the others that are written with it. */
void exi_print_study_report(exi_printer *out, const exi_study *study, const exi_problem *problem,
                            const exi_folder *files);

/* Has the commit remove what the last study wrote in the folder and this one has not claimed. */
exi_status exi_retire_last_study(exi_folder *folder, exi_error *error);

#endif
