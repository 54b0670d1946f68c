/* What exitance solve prints. */
#ifndef CLI_COMMANDS_SOLVE_PRINT_H
#define CLI_COMMANDS_SOLVE_PRINT_H

#include <exitance/exitance.h>

/* The size of a problem, the errors of its form factors, and its view factors. */
void cli_print_problem(const char *name, const exi_problem *problem, bool has_factors,
                       bool of_bake);

/* A case's table of solvers, and its balance of energy. */
void cli_print_case(const exi_study *study, uint32_t index);

#endif
