#include "commands/solve_print.h"

#include "runtime/console.h"

#include <inttypes.h>
#include <math.h>

enum {
    MOST_PRINTED_OBJECTS = 12
};

static const double NOTABLE_ROW_ERROR = 0.1;

static void print_view_factors(const exi_problem *problem, uint32_t objects, const char *kind)
{
    if (objects == 0) {
        puts("\nNo view factors: there are too many objects and materials.");
        return;
    }
    if (objects > MOST_PRINTED_OBJECTS) {
        printf("\nThe view factors between %u %s are in view_factors.csv.\n", objects, kind);
        return;
    }
    printf("\nView factors between the fronts of %s\n  %-24s", kind, "from \\ to");
    for (uint32_t to = 0; to < objects; to++)
        printf("%10u", to + 1);
    puts("");
    for (uint32_t from = 0; from < objects; from++) {
        char row[16 * MOST_PRINTED_OBJECTS] = "";
        for (size_t to = 0, at = 0; to < objects; to++)
            at += (size_t)snprintf(row + at, sizeof row - at, "%10.6f",
                                   exi_problem_view_factor(problem, from, (uint32_t)to));
        const char *name = exi_problem_object_name(problem, from);
        cli_print_line(stdout, "  %2u %-21s%s", from + 1, *name ? name : "(no name)", row);
    }
}

void cli_print_problem(const char *name, const exi_problem *problem, bool has_factors, bool of_bake)
{
    exi_problem_info info;
    exi_problem_get_info(problem, &info, sizeof info);
    if (!has_factors) {
        cli_print_line(stdout, "%s: %u rows", name, info.rows);
        return;
    }
    cli_print_line(stdout, "%s: %u patches, %s", name, info.rows,
                   of_bake ? "as in a bake" : "all taken as diffuse");
    if (info.rows > info.fronts && !of_bake)
        printf("  Sides         %u fronts, then %u backs that exchange light with them\n",
               info.fronts, info.rows - info.fronts);
    printf("  Form factors  %" PRIu64 " in %.2f s, with %" PRIu64 " exact pairs\n", info.entries,
           info.seconds, info.exact_pairs);
    if (info.clusters > 0)
        printf("  Clusters      %u, which stand for distant patches\n", info.clusters);
    printf("  Reciprocity   off by %.1e as sampled, %.1e as used\n", info.raw_reciprocity_error,
           info.reciprocity_error);
    printf("  Row sums      off by %.1e as sampled (%.1e by area), %.1e as used\n",
           info.raw_row_sum_error, info.mean_row_sum_error, info.row_sum_error);
    if (of_bake && info.raw_row_sum_error > NOTABLE_ROW_ERROR)
        puts("                Rays carry on through gloss, mirrors and glass, and count each time");
    else if (info.raw_row_sum_error > NOTABLE_ROW_ERROR)
        puts("                The worst row's exact and counted parts disagree: raise --quality");
    print_view_factors(problem, info.objects, info.by_material ? "materials" : "objects");
}

static void print_number(double value, int decimals, bool scientific)
{
    if (isnan(value))
        printf(" %10s", "-");
    else
        printf(scientific ? " %10.*e" : " %10.*f", decimals, value);
}

static void print_result(const exi_solver_result *r)
{
    printf("  %-13s %10u", r->solver, r->iterations);
    print_number(r->passes, 1, false);
    print_number(r->seconds, 4, false);
    print_number(r->residual, 1, true);
    print_number(r->error, 1, true);
    print_number(r->spread, 4, false);
    if (r->rank > 0)
        printf(" %4u%s", r->rank, r->tied ? " (tie)" : "");
    if (r->status != EXI_OK)
        printf("  no answer");
    else if (!isnan(r->noise))
        printf("  an estimate, with noise %.1e", r->noise);
    puts("");
}

static void print_balance(const exi_case_info *info)
{
    printf("\n  %-13s %13s = %13s + %13s %13s\n", "Energy", "emitted", "absorbed", "escaped",
           "mismatch");
    for (int c = 0; c < 3; c++) {
        const double emitted = info->emitted[c],
                     gap = info->absorbed[c] + info->escaped[c] - emitted;
        printf("  %-13s %13.7g   %13.7g   %13.7g %13.1e\n",
               c == 0   ? "red"
               : c == 1 ? "green"
                        : "blue",
               emitted, info->absorbed[c], info->escaped[c], emitted > 0 ? gap / emitted : 0);
    }
}

void cli_print_case(const exi_study *study, uint32_t index)
{
    exi_case_info info;
    exi_study_get_case(study, index, &info, sizeof info);
    if (info.reflectance != EXI_OWN_REFLECTANCE)
        printf("\nReflectance %g", info.reflectance);
    printf("\n  %-13s %10s %10s %10s %10s %10s %10s %4s\n", "Solver", "iterations", "passes",
           "seconds", "residual", "true error", "spread (s)", "rank");
    exi_solver_result result;
    for (uint32_t i = 0; exi_study_get_result(study, index, i, &result, sizeof result); i++)
        print_result(&result);
    if (!isnan(info.emitted[0]))
        print_balance(&info);
}
