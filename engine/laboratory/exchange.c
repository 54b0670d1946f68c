/* Where the light goes: view factors between objects, and the balance of energy. */
#include "engine/laboratory/problem.h"

#include "base/memory.h"

#include <string.h>

/* The table grows with the square of this. */
enum {
    MOST_OBJECTS = 1024
};

/* Numbers the scene's objects by name. Returns how many names there are, or 0 if too many. */
static uint32_t number_objects(const exi_scene *scene, const char **names, uint32_t *numbers)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const char *name = scene->objects[i].name ? scene->objects[i].name : "";
        for (numbers[i] = 0; numbers[i] < count && strcmp(names[numbers[i]], name) != 0;)
            numbers[i]++;
        if (numbers[i] == MOST_OBJECTS)
            return 0;
        if (numbers[i] == count)
            names[count++] = name;
    }
    return count;
}

static void sum_view_factors(exi_problem *problem, const uint32_t *numbers, uint32_t *owners)
{
    const exi_patches *patches = &problem->mesh.patches;
    const exi_sparse *f = &problem->factors.f;
    const size_t count = problem->info.objects, fronts = problem->info.fronts;
    double areas[MOST_OBJECTS] = {0};
    for (size_t i = 0; i < fronts; i++) {
        if (!(problem->weights[i] > 0))
            continue;
        const uint32_t triangle = patches->elements[patches->first_element[i]].side / 2;
        owners[i] = numbers[problem->scene->triangles[triangle].object];
        areas[owners[i]] += problem->weights[i];
    }
    for (size_t i = 0; i < fronts; i++) {
        double *row = &problem->view_factors[owners[i] * count];
        const double share = problem->weights[i] / areas[owners[i]];
        for (size_t k = f->start[i]; k < f->start[i + 1] && f->column[k] < fronts; k++)
            row[owners[f->column[k]]] += share * f->value[k];
    }
}

exi_status exi_problem_find_view_factors(exi_problem *problem, exi_job *job)
{
    if (!problem->mesh.by_object)
        return EXI_OK;
    uint32_t *numbers = exi_alloc(problem->scene->object_count, sizeof *numbers);
    uint32_t *owners = exi_alloc_zero(problem->info.fronts, sizeof *owners);
    problem->object_names = exi_alloc(MOST_OBJECTS, sizeof *problem->object_names);
    if (numbers && owners && problem->object_names) {
        const size_t count = problem->info.objects =
            number_objects(problem->scene, problem->object_names, numbers);
        problem->view_factors = exi_alloc_zero(count * count, sizeof(double));
        if (problem->view_factors && count > 0)
            sum_view_factors(problem, numbers, owners);
    }
    free(numbers);
    free(owners);
    return problem->view_factors ? EXI_OK : exi_fail_memory(job->error);
}

const char *exi_problem_object_name(const exi_problem *problem, uint32_t object)
{
    return object < problem->info.objects ? problem->object_names[object] : NULL;
}

double exi_problem_view_factor(const exi_problem *problem, uint32_t from, uint32_t to)
{
    const size_t count = problem->info.objects;
    return from < count && to < count ? problem->view_factors[from * count + to] : NAN;
}

/* Each term is summed on its own, so the three agree only if x is a solution and F is sound. */
bool exi_problem_balance(const exi_problem *problem, const double *x, exi_case_info *info)
{
    double *gathered = exi_problem_gather(problem, x);
    if (!gathered)
        return false;
    for (size_t c = 0; c < EXI_CHANNELS; c++)
        info->emitted[c] = info->absorbed[c] = info->escaped[c] = 0;
    for (size_t i = 0; i < problem->info.rows; i++) {
        const double area = problem->weights[i];
        for (size_t c = 0, k = EXI_CHANNELS * i; c < EXI_CHANNELS; c++, k++) {
            info->emitted[c] += area * (problem->emitted[k] + problem->direct[k]);
            info->absorbed[c] += area * (1 - problem->p[k]) * (gathered[k] + problem->direct[k]);
            info->escaped[c] += area * x[k] * problem->factors.escape[i];
        }
    }
    free(gathered);
    return true;
}
