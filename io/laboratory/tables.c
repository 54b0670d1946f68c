/* The CSV files. */
#include "io/laboratory/pages.h"

#include <string.h>

/* A number that is not known leaves its cell empty. */
static void print_cell(exi_printer *out, double value)
{
    if (isnan(value))
        exi_print(out, ",");
    else
        exi_print(out, ",%.9g", value);
}

/* Quotes a name, and keeps a spreadsheet from running it as a formula. */
static void print_name(exi_printer *out, const char *name)
{
    exi_print(out, "\"%s", *name && strchr("=+-@\t\r", *name) ? "'" : "");
    for (; *name; name++)
        exi_print(out, "%c%s", (unsigned char)*name < ' ' ? ' ' : *name, *name == '"' ? "\"" : "");
    exi_print(out, "\"");
}

void exi_print_radiosity(exi_printer *out, const exi_case *record)
{
    exi_print(out, "r,g,b\n");
    for (size_t i = 0; i < record->problem.fronts; i++) {
        const double *x = &record->solution[EXI_CHANNELS * i];
        exi_print(out, "%.17g,%.17g,%.17g\n", x[0], x[1], x[2]);
    }
}

/* A patch that spans objects goes by this one's. */
static const exi_element *largest_element(const exi_patches *patches, uint32_t patch)
{
    const exi_element *largest = &patches->elements[patches->first_element[patch]];
    for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1]; e++)
        largest = patches->elements[e].area > largest->area ? &patches->elements[e] : largest;
    return largest;
}

void exi_print_patches(exi_printer *out, const exi_problem *problem, const exi_case *record)
{
    const exi_scene *scene = problem->scene;
    const exi_patches *patches = &problem->equations.mesh.patches;
    exi_print(out, "object,side,area,x,y,z,r,g,b\n");
    for (uint32_t i = 0; i < problem->info.rows; i++) {
        const bool real = problem->equations.pieces.area[i] > 0;
        const uint32_t side = real ? largest_element(patches, i)->side : i >= problem->info.fronts;
        print_name(out,
                   real ? exi_object_label(scene, scene->triangles[side / 2].object, false) : "");
        exi_print(out, ",%s,%.9g", side % 2 ? "back" : "front", problem->equations.terms.areas[i]);
        const exi_vec3 centroid = exi_pieces_centroid(&problem->equations.pieces, i);
        for (int axis = 0; axis < 3; axis++)
            print_cell(out, real ? scene->origin[axis] + exi_axis(centroid, axis) : NAN);
        for (size_t c = 0; c < EXI_CHANNELS; c++)
            print_cell(out, record->info.solution ? record->solution[(size_t)EXI_CHANNELS * i + c]
                                                  : NAN);
        exi_print(out, "\n");
    }
}

void exi_print_view_factors(exi_printer *out, const exi_problem *problem)
{
    exi_print(out, "from,to,view_factor\n");
    for (uint32_t from = 0; from < problem->info.objects; from++) {
        for (uint32_t to = 0; to < problem->info.objects; to++) {
            print_name(out, problem->exchange.names[from]);
            exi_print(out, ",");
            print_name(out, problem->exchange.names[to]);
            exi_print(out, ",%.9g\n", exi_problem_view_factor(problem, from, to));
        }
    }
}

void exi_print_convergence(exi_printer *out, const exi_case *record)
{
    exi_print(out, "solver,channel,iteration,seconds,residual\n");
    for (uint32_t i = 0; i < record->info.results; i++) {
        const exi_solver_result *r = &record->trials[i].result;
        for (int c = 0; c < EXI_CHANNELS; c++)
            for (uint32_t k = 0; k < r->step_count; k++)
                exi_print(out, "%s,%c,%u,%.6g,%.9g\n", r->solver, "rgb"[c], r -> steps[k].iteration,
                          r->steps[k].seconds, r->steps[k].residual[c]);
    }
}

void exi_print_work(exi_printer *out, const exi_case *record)
{
    exi_print(out, "solver,iteration,passes,seconds,residual,error\n");
    for (const exi_trial *t = record->trials; t < record->trials + record->info.results; t++) {
        for (size_t k = 0; k < t->sample_count; k++) {
            exi_print(out, "%s", t->name);
            print_cell(out, t->samples[k].iterations);
            print_cell(out, t->samples[k].passes);
            print_cell(out, t->samples[k].seconds);
            print_cell(out, t->samples[k].residual);
            print_cell(out, t->samples[k].error);
            exi_print(out, "\n");
        }
    }
}

void exi_print_results(exi_printer *out, const exi_study *study)
{
    exi_print(out, "case,patches,reflectance,solver,solved,iterations,passes,seconds,residual,"
                   "error,spread,runs,rank\n");
    for (uint32_t k = 0; k < study->count; k++) {
        const exi_case *record = study->cases[k];
        for (uint32_t i = 0; i < record->info.results; i++) {
            const exi_solver_result *r = &record->trials[i].result;
            exi_print(out, "%u,%u", k + 1, record->info.rows);
            print_cell(out, record->info.reflectance < 0 ? NAN : record->info.reflectance);
            exi_print(out, ",%s,%d,%u", r->solver, r->status == EXI_OK, r->iterations);
            print_cell(out, r->passes);
            print_cell(out, r->seconds);
            print_cell(out, r->residual);
            print_cell(out, r->error);
            print_cell(out, r->spread);
            exi_print(out, ",%u,%u\n", r->runs, r->rank);
        }
    }
}
