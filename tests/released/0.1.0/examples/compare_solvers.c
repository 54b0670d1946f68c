/* Runs three solvers on the radiosity system of the Cornell box, and prints what each needed. */
#include <exitance/exitance.h>

#include <stdio.h>

static void print_results(const exi_study *study)
{
    printf("%-14s %10s %10s\n", "solver", "iterations", "residual");
    exi_solver_result result;
    for (uint32_t i = 0; exi_study_get_result(study, 0, i, &result, sizeof result); i++) {
        if (result.status == EXI_OK)
            printf("%-14s %10u %10.1e\n", result.solver, result.iterations, result.residual);
        else
            printf("%-14s %s\n", result.solver, result.message);
    }
}

int main(void)
{
    exi_problem_options meshing;
    exi_problem_options_init(&meshing, sizeof meshing);
    meshing.quality = EXI_QUALITY_DRAFT;
    meshing.patches = 300;

    exi_study_options solving;
    exi_study_options_init(&solving, sizeof solving);
    solving.solvers = "jacobi,gauss-seidel,cg";
    solving.tolerance = 1e-8;

    exi_scene *scene = NULL;
    exi_problem *problem = NULL;
    exi_study *study = NULL;
    exi_error error;
    exi_status status = exi_cornell_box_create(EXI_CORNELL_MEASURED, &scene, &error);
    if (status == EXI_OK)
        status = exi_problem_from_scene(scene, &meshing, &problem, &error);
    if (status == EXI_OK)
        status = exi_study_create(&study, &error);
    if (status == EXI_OK)
        status = exi_study_add(study, problem, &solving, &error);
    if (status == EXI_OK)
        print_results(study);
    else
        fprintf(stderr, "%s\n", error.message);
    exi_study_free(study);
    exi_problem_free(problem);
    exi_scene_free(scene);
    return status != EXI_OK;
}
