/* Adaptive meshing (after Cohen, Greenberg, Immel and Brock, "An Efficient Radiosity Approach for
 * Realistic Image Synthesis", 1986).
 *
 * The mesh starts as a few clusters of faces, and grows in rounds. Each round splits every patch on
 * trial, solves roughly, and sees how much the radiosity varies among each patch's parts. Only
 * where it varies most is the patch really split. Surface far from lights, corners and shadows
 * stays in its clusters. */
#include "engine/radiosity/adapt.h"

#include "base/memory.h"
#include "engine/radiosity/equations.h"

enum {
    ROUNDS = 4,
    TRIAL_PARTS = 4,
    MOST_PARTS = 6, /* a trial says little about finer parts than its own */
    TRIAL_RAYS = 256,
    TRIAL_BRIGHT_PATCHES = 32,
    BISECTIONS = 60
};

/* The first mesh has this share of the target. */
static const double first_share = 0.125;

static const exi_solve_limits trial_limits = {1e-3, 20000};

typedef struct adapting {
    const exi_tracer *tracer;
    exi_job *job;
    exi_system_mesh *mesh;
    exi_diffuse_settings trial;
} adapting;

/* Each coarse row's squared error: its parts' areas times their squared distances from its mean. */
static void sum_errors(const exi_equations *trial, const double *x, double *errors)
{
    const uint32_t *parent = trial->mesh.patches.parent;
    for (size_t first = 0, end; first < trial->terms.rows; first = end) {
        for (end = first; end < trial->terms.rows && parent[end] == parent[first];)
            end++;
        for (size_t c = 0; c < EXI_CHANNELS; c++) {
            double area = 0, sum = 0, squares = 0;
            for (size_t i = first; i < end; i++) {
                const double value = x[EXI_CHANNELS * i + c];
                area += trial->terms.areas[i];
                sum += trial->terms.areas[i] * value;
                squares += trial->terms.areas[i] * value * value;
            }
            errors[parent[first]] += area > 0 ? fmax(squares - sum * sum / area, 0) : 0;
        }
    }
}

static exi_status estimate_errors(const adapting *a, uint32_t *parts, double *errors)
{
    exi_job *job = a->job;
    exi_equations trial = {0};
    for (uint32_t i = 0; i < a->mesh->rows; i++)
        parts[i] = TRIAL_PARTS;
    exi_status status = exi_system_mesh_split(a->tracer, a->mesh, parts, false, job, &trial.mesh);
    if (status == EXI_OK)
        status = exi_equations_on_mesh(a->tracer, &a->trial, false, job, &trial);
    double *x = exi_alloc(trial.terms.rows, EXI_CHANNELS * sizeof *x);
    if (status == EXI_OK && !x)
        status = exi_fail_memory(job->error);
    const exi_system system = exi_equations_system(&trial);
    exi_solve_outcome outcome;
    if (status == EXI_OK)
        status = exi_solver_run(exi_solver_find("cg"), &system, &trial_limits, job, x, &outcome);
    if (status == EXI_OK)
        sum_errors(&trial, x, errors);
    free(x);
    exi_equations_free(&trial);
    return status;
}

/* In k parts a patch's squared error falls to 1 / k, so the part after the k-th gains
 * error / (k (k + 1)). Takes every part that gains more than `price`, and returns the total. */
static double buy_parts(const double *errors, uint32_t rows, double price, uint32_t *parts)
{
    double total = 0;
    for (uint32_t i = 0; i < rows; i++) {
        for (parts[i] = 1; parts[i] < MOST_PARTS && errors[i] > price * parts[i] * (parts[i] + 1);)
            parts[i]++;
        total += parts[i];
    }
    return total;
}

static void share_out(const exi_system_mesh *mesh, double *errors, double target, uint32_t *parts)
{
    /* Where the light is even, a trace of error in proportion to size still ranks the patches. */
    const double trace = 1e-6;
    double error = 0, size = 0;
    for (uint32_t i = 0; i < mesh->rows; i++) {
        error += errors[i];
        size += mesh->patches.area[i] * mesh->patches.area[i];
    }
    for (uint32_t i = 0; i < mesh->rows; i++)
        errors[i] = (error > 0 ? errors[i] / error : 0) +
                    trace * mesh->patches.area[i] * mesh->patches.area[i] / size;
    double low = 0, high = 1;
    for (int step = 0; step < BISECTIONS; step++) {
        const double price = (low + high) / 2;
        *(buy_parts(errors, mesh->rows, price, parts) > target ? &low : &high) = price;
    }
    buy_parts(errors, mesh->rows, high, parts);
}

static exi_status grow(const adapting *a, double target)
{
    exi_job *job = a->job;
    exi_system_mesh *mesh = a->mesh, finer = {0};
    uint32_t *parts = exi_alloc(mesh->patches.count, sizeof *parts);
    double *errors = exi_alloc_zero(mesh->rows, sizeof *errors);
    exi_status status =
        parts && errors ? estimate_errors(a, parts, errors) : exi_fail_memory(job->error);
    if (status == EXI_OK) {
        share_out(mesh, errors, target, parts);
        status = exi_system_mesh_split(a->tracer, mesh, parts, true, job, &finer);
    }
    exi_patches_free(&mesh->patches);
    *mesh = finer;
    free(parts);
    free(errors);
    return status;
}

exi_status exi_system_mesh_adaptive(const exi_tracer *tracer, uint32_t target, double reflectance,
                                    exi_job *job, exi_system_mesh *mesh)
{
    const adapting a = {
        tracer,
        job,
        mesh,
        {.effort = {.least_rays = TRIAL_RAYS, .bright_patches = TRIAL_BRIGHT_PATCHES},
         .reflectance = reflectance}};
    exi_status status =
        exi_system_mesh_uniform(tracer, (uint32_t)ceil(first_share * target), target, job, mesh);
    for (int left = ROUNDS; status == EXI_OK && left > 0 && mesh->rows < target; left--) {
        const double rows = mesh->rows;
        status = grow(&a, rows * pow(target / rows, 1.0 / left));
    }
    return status;
}
