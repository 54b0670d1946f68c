/* Stitching seams by least squares, and applying the whole plan.
 *
 * With S the steps across the seams as a linear map of the texels x, the change d minimises
 * |S (x + d)|^2 + d' W d, so (S'S + W) d = -S'S x. Steps and changes are both weighed against the
 * irradiance where they lie, so that the edge of a shadow does not ring in the dark beside it.
 * A change counts by its texel's area too, so where densities meet, the finer side gives way. */
#include "engine/lightmap/repair/repair.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/lightmap/repair/seams.h"

#include <cs.h>

enum {
    TAPS = 8
};

/* A step at one point costs as much as a change this many times its size in one texel. */
static const double STIFFNESS = 50;

/* At the edge of a deep shadow, the two sides can agree only by smearing it along the seam. So
 * where the texels of a point differ by this factor, its step counts for less. */
static const double SHADOW_CONTRAST = 10, SHADOW_STIFFNESS = 2;

/* Sides that differ by more than this factor have something between them. */
static const double MOST_CONTRAST = 4;

/* Light counts as at least this share of the seams' mean, which keeps the system well scaled. */
static const double DARKEST = 1e-4;

struct exi_stitches {
    size_t count;
    uint64_t *texels; /* of the unknowns, ascending */
    cs_dl *steps;     /* S', with a column for each point */
    cs_dls *order;
    cs_dln *factor;
};

static exi_vec3 *texel_at(const exi_image *pages, size_t texel)
{
    const size_t page_size = (size_t)pages->width * pages->height;
    return (exi_vec3 *)pages[texel / page_size].pixels + texel % page_size;
}

static double side_level(const exi_image *pages, const exi_seam_point *point, int side)
{
    double sum = 0;
    for (int i = 4 * side; i < 4 * side + 4; i++)
        sum += fabsf(point->weight[i]) * exi_sum(*texel_at(pages, point->texel[i]));
    return sum;
}

/* Drops the points that are not to be stitched, and sets the level of the darkest light. */
static size_t choose_points(const exi_image *pages, exi_seam_point *points, size_t count,
                            double *darkest)
{
    size_t kept = 0;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double a = side_level(pages, &points[i], 0), b = side_level(pages, &points[i], 1);
        if (fmax(a, b) < MOST_CONTRAST * fmin(a, b)) {
            points[kept++] = points[i];
            sum += a;
        }
    }
    *darkest = kept ? DARKEST * sum / (double)kept : 0;
    return kept;
}

static bool list_unknowns(const exi_seam_point *points, size_t count, exi_stitches *s)
{
    uint64_t *texels = exi_alloc(count, TAPS * sizeof *texels);
    if (!texels)
        return false;
    for (size_t i = 0; i < TAPS * count; i++)
        texels[i] = points[i / TAPS].texel[i % TAPS];
    exi_sort_words(texels, TAPS * count);
    for (size_t i = 0; i < TAPS * count; i++)
        if (i == 0 || texels[i] != texels[s->count - 1])
            texels[s->count++] = texels[i];
    s->texels = exi_duplicate(texels, s->count, sizeof *texels);
    free(texels);
    return s->texels != NULL;
}

static int64_t unknown_of(const exi_stitches *s, size_t texel)
{
    size_t first = 0;
    for (size_t left = s->count; left > 1; left -= left / 2)
        first += s->texels[first + left / 2] <= texel ? left / 2 : 0;
    return (int64_t)first;
}

static double stiffness_at(const exi_image *pages, const exi_seam_point *point)
{
    double least = INFINITY, most = 0;
    for (int tap = 0; tap < TAPS; tap++) {
        const double level = exi_sum(*texel_at(pages, point->texel[tap]));
        least = fmin(least, level);
        most = fmax(most, level);
    }
    return most > SHADOW_CONTRAST * least ? SHADOW_STIFFNESS : STIFFNESS;
}

/* Builds S', and after its columns one for the root of each entry of W. */
static bool assemble(const exi_image *pages, const exi_seam_point *points, size_t count,
                     double darkest, exi_stitches *s)
{
    cs_dl *m = s->steps = cs_dl_spalloc((int64_t)s->count, (int64_t)(count + s->count),
                                        (int64_t)(TAPS * count + s->count), 1, 0);
    if (!m)
        return false;
    int64_t entry = 0;
    double *widths = &m->x[TAPS * count];
    for (size_t i = 0; i < s->count; i++)
        widths[i] = 0;
    for (size_t i = 0; i < count; i++) {
        const exi_seam_point *point = &points[i];
        const double level = fmax(side_level(pages, point, 0), side_level(pages, point, 1));
        const double stiffness =
            stiffness_at(pages, point) * sqrtf(point->width[0] * point->width[1]);
        m->p[i] = entry;
        for (int tap = 0; tap < TAPS; tap++, entry++) {
            /* Four taps are two pairs of neighbours. */
            m->i[entry] = tap % 2 ? m->i[entry - 1] + 1 : unknown_of(s, point->texel[tap]);
            m->x[entry] = stiffness * point->weight[tap] / (level + darkest);
            widths[m->i[entry]] = fmax(widths[m->i[entry]], point->width[tap / 4]);
        }
    }
    for (size_t i = 0; i < s->count; i++, entry++) {
        m->p[count + i] = entry;
        m->i[entry] = (int64_t)i;
        m->x[entry] = widths[i] / (exi_sum(*texel_at(pages, s->texels[i])) + darkest);
    }
    m->p[count + s->count] = entry;
    return true;
}

static bool factorise(exi_stitches *s)
{
    const int minimum_degree_order = 1;
    cs_dl *transposed = cs_dl_transpose(s->steps, 1);
    cs_dl *normal = transposed ? cs_dl_multiply(s->steps, transposed) : NULL;
    cs_dl_spfree(transposed);
    s->order = normal ? cs_dl_schol(minimum_degree_order, normal) : NULL;
    s->factor = s->order ? cs_dl_chol(normal, s->order) : NULL;
    cs_dl_spfree(normal);
    s->steps->n -= (int64_t)s->count; /* leaves S' alone */
    return s->factor != NULL;
}

static bool plan_stitches(const exi_image *pages, exi_seam_point *points, size_t count,
                          exi_repair_plan *repairs)
{
    double darkest;
    count = choose_points(pages, points, count, &darkest);
    if (count == 0)
        return true;
    exi_stitches *s = repairs->stitches = exi_alloc_zero(1, sizeof *s);
    return s && list_unknowns(points, count, s) && assemble(pages, points, count, darkest, s) &&
           factorise(s);
}

/* All are read before any is written, so that darkness spreads no further than planned. */
static bool make_copies(const exi_repair_plan *repairs, exi_image *pages)
{
    exi_vec3 *values = exi_alloc(repairs->copy_count, sizeof *values);
    if (!values)
        return false;
    for (size_t i = 0; i < repairs->copy_count; i++)
        values[i] = *texel_at(pages, repairs->copies[i].from);
    for (size_t i = 0; i < repairs->copy_count; i++)
        *texel_at(pages, repairs->copies[i].to) = values[i];
    free(values);
    return true;
}

typedef struct stitching {
    const exi_stitches *stitches;
    exi_image *pages;
    bool signed_values;
} stitching;

static bool stitch_channel(void *context, exi_range channel)
{
    const stitching *work = context;
    const exi_stitches *s = work->stitches;
    const cs_dl *steps = s->steps;
    const int64_t *place = s->order->pinv;
    double *x = exi_alloc_zero(s->count, 2 * sizeof *x);
    if (!x)
        return false;
    double *change = x + s->count; /* in the factor's order */
    for (size_t i = 0; i < s->count; i++)
        x[i] = ((const float *)texel_at(work->pages, s->texels[i]))[channel.begin];
    for (int64_t point = 0; point < steps->n; point++) {
        double step = 0;
        for (int64_t e = steps->p[point]; e < steps->p[point + 1]; e++)
            step += steps->x[e] * x[steps->i[e]];
        for (int64_t e = steps->p[point]; e < steps->p[point + 1]; e++)
            change[place[steps->i[e]]] -= steps->x[e] * step;
    }
    cs_dl_lsolve(s->factor->L, change);
    cs_dl_ltsolve(s->factor->L, change);
    for (size_t i = 0; i < s->count; i++) {
        const float value = (float)(x[i] + change[place[i]]);
        ((float *)texel_at(work->pages, s->texels[i]))[channel.begin] =
            work->signed_values ? value : exi_max(value, 0);
    }
    free(x);
    return true;
}

static exi_status stitch(const exi_repair_plan *repairs, bool signed_values, exi_job *job,
                         exi_image *pages)
{
    stitching work = {repairs->stitches, pages, signed_values};
    return repairs->stitches ? exi_parallel_quiet(job, 3, 1, stitch_channel, &work) : EXI_OK;
}

exi_status exi_repair_irradiance_at(exi_seam_point *points, size_t count, exi_job *job,
                                    exi_repair_plan *repairs, exi_image *irradiance)
{
    return make_copies(repairs, irradiance) && plan_stitches(irradiance, points, count, repairs)
               ? stitch(repairs, false, job, irradiance)
               : exi_fail_memory(job->error);
}

exi_status exi_repair_irradiance(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                                 exi_repair_plan *repairs, exi_image *irradiance)
{
    exi_seam_point *points;
    size_t count;
    exi_status status = exi_find_seams(tracer, atlas, job, &points, &count);
    if (status == EXI_OK)
        status = exi_repair_irradiance_at(points, count, job, repairs, irradiance);
    free(points);
    return status;
}

exi_status exi_repair_layer(const exi_repair_plan *repairs, exi_repair_mode mode, exi_job *job,
                            exi_image *pages)
{
    if (!make_copies(repairs, pages))
        return exi_fail_memory(job->error);
    return mode == EXI_REPAIR_LEAKS_ONLY ? EXI_OK
                                         : stitch(repairs, mode == EXI_REPAIR_SIGNED, job, pages);
}

void exi_repair_balance(const exi_repair_plan *repairs, const exi_image *whole,
                        exi_image *const *parts, size_t part_count)
{
    const exi_stitches *s = repairs->stitches;
    for (size_t i = 0; s && i < s->count; i++) {
        exi_vec3 sum = exi_v3(0, 0, 0);
        for (size_t part = 0; part < part_count; part++)
            sum = exi_add(sum, *texel_at(parts[part], s->texels[i]));
        const exi_vec3 wanted = *texel_at(whole, s->texels[i]);
        const exi_vec3 scale =
            exi_v3(sum.x > 0 ? wanted.x / sum.x : 0, sum.y > 0 ? wanted.y / sum.y : 0,
                   sum.z > 0 ? wanted.z / sum.z : 0);
        for (size_t part = 0; part < part_count; part++) {
            exi_vec3 *value = texel_at(parts[part], s->texels[i]);
            *value = exi_mul(*value, scale);
        }
    }
}

void exi_repair_plan_free(exi_repair_plan *repairs)
{
    exi_stitches *s = repairs->stitches;
    if (s) {
        free(s->texels);
        cs_dl_spfree(s->steps);
        cs_dl_sfree(s->order);
        cs_dl_nfree(s->factor);
    }
    free(s);
    free(repairs->copies);
    *repairs = (exi_repair_plan){0};
}
