#include "engine/radiosity/equations.h"

#include "base/memory.h"
#include "engine/factors/distant.h"
#include "engine/radiosity/diffuse_source.h"

enum {
    RAYS_A_POINT = 16 /* a patch is lit at a point for this many of its form-factor rays */
};

static exi_sources sources_of(const exi_equations *q)
{
    return (exi_sources){&q->pieces, q->terms.rows, q->terms.e};
}

/* The escapes give an even sky's light with no noise of its own. */
static void add_even_sky(const exi_scene *scene, exi_equations *q)
{
    for (size_t i = 0; !scene->sky_image && i < q->terms.rows; i++)
        for (int c = 0; c < EXI_CHANNELS && q->terms.areas[i] > 0; c++)
            q->terms.direct[EXI_CHANNELS * i + (size_t)c] +=
                EXI_PI * exi_axis(scene->sky, c) * q->factors.escape[i];
    exi_terms_combine(&q->terms, -1);
}

exi_status exi_equations_on_mesh(const exi_tracer *tracer, const exi_diffuse_settings *settings,
                                 bool staged, exi_job *job, exi_equations *q)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_status status = exi_pieces_cut(scene, &q->mesh.patches, job, &q->pieces);
    if (status == EXI_OK && staged)
        status = exi_job_begin(job, "patch light");
    if (status == EXI_OK)
        status = exi_diffuse_source(tracer, &q->pieces, q->mesh.rows,
                                    settings->effort.rays / RAYS_A_POINT,
                                    scene->sky_image || settings->matrix_free, job, &q->terms);
    if (status == EXI_OK)
        exi_terms_combine(&q->terms, settings->reflectance);
    if (status != EXI_OK || settings->matrix_free)
        return status;
    const exi_sources sources = sources_of(q);
    status = staged ? exi_job_begin(job, "form factors") : EXI_OK;
    if (status == EXI_OK)
        status =
            exi_factors_balanced(tracer, &sources, &settings->effort, job, &q->factors, &q->record);
    if (status == EXI_OK)
        add_even_sky(scene, q);
    q->reciprocal = true;
    return status;
}

exi_status exi_equations_cluster(const exi_factor_effort *effort, exi_job *job, exi_equations *q)
{
    const exi_sources sources = sources_of(q);
    bool *bright = exi_find_bright(&sources, effort->bright_patches);
    const exi_status status =
        bright ? exi_factors_cluster(&q->pieces, bright, job, &q->factors.f, &q->clusters)
               : exi_fail_memory(job->error);
    free(bright);
    return status;
}

void exi_equations_free(exi_equations *q)
{
    exi_patches_free(&q->mesh.patches);
    exi_pieces_free(&q->pieces);
    exi_terms_free(&q->terms);
    exi_factors_free(&q->factors);
    exi_clusters_free(&q->clusters);
    free(q->outside);
    free(q->straight);
    *q = (exi_equations){0};
}

exi_system exi_equations_system(const exi_equations *q)
{
    return (exi_system){&q->factors.f,
                        q->terms.p,
                        q->terms.e,
                        q->reciprocal ? q->terms.areas : NULL,
                        q->clusters.members.rows > 0 ? &q->clusters : NULL,
                        q->terms.worth};
}

/* y += matrix x */
static void add_product(const exi_sparse *matrix, const double *x, double *y)
{
    for (size_t i = 0; i < matrix->rows; i++)
        for (size_t k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            for (size_t c = 0; c < EXI_CHANNELS; c++)
                y[EXI_CHANNELS * i + c] +=
                    exi_sparse_value(matrix, k) * x[(size_t)EXI_CHANNELS * matrix->column[k] + c];
}

double *exi_equations_gather(const exi_equations *q, const double *x)
{
    const size_t rows = q->terms.rows;
    double *gathered = exi_alloc_zero(rows + q->clusters.members.rows, EXI_CHANNELS * sizeof *x);
    if (!gathered)
        return NULL;
    double *means = gathered + EXI_CHANNELS * rows;
    add_product(&q->factors.f, x, gathered);
    add_product(&q->clusters.members, x, means);
    add_product(&q->clusters.links, means, gathered);
    return gathered;
}
