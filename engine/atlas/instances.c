/* An instance's square may be any size, so the unwrap cannot count on lining up with its texels.
 * It is made with one more texel of padding, and at a size that few instances will fall below. */
#include "engine/atlas/instances.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/atlas/face_mesh.h"

#include <exitance/bake.h>

#include <float.h>

/* The unwrap is this share of the size that the smallest quarter of its instances would get on a
 * full page, and grows by steps of this factor while its charts do not fit. */
static const float UNWRAP_SHARE = 0.8f, GROWTH = 1.2f;

/* Instances agree in their shape, and in whatever else the shared mesh must hold. */
static bool are_alike(const exi_scene *scene, const exi_square *a, const exi_square *b)
{
    const exi_object *ours = &scene->objects[a->first_object];
    const exi_object *theirs = &scene->objects[b->first_object];
    bool alike = ours->shape > 0 && ours->shape == theirs->shape &&
                 ours->flipped == theirs->flipped && a->object_count == b->object_count;
    for (uint32_t i = 0; alike && i < a->object_count; i++)
        alike = ours[i].triangle_count == theirs[i].triangle_count &&
                ours[i].shadows_only == theirs[i].shadows_only;
    return alike;
}

static uint32_t end_of_kind(const exi_scene *scene, const exi_squares *squares, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < squares->count && are_alike(scene, &squares->items[first], &squares->items[end]))
        end++;
    return end;
}

/* Lists the instances, with those that are alike together. */
static bool list_instances(const exi_scene *scene, exi_squares *squares)
{
    exi_squares all = {0};
    uint64_t *order = exi_squares_list(scene, &all) ? exi_alloc(all.count, sizeof *order) : NULL;
    squares->items = exi_alloc(all.count, sizeof *squares->items);
    const bool ok = order && squares->items;
    for (uint32_t i = 0; ok && i < all.count; i++) {
        const exi_object *object = &scene->objects[all.items[i].first_object];
        order[i] = exi_sort_word(2 * object->shape + object->flipped, i);
    }
    if (ok)
        exi_sort_words(order, all.count);
    for (uint32_t i = 0; ok && i < all.count; i++) {
        exi_square *square = &all.items[(uint32_t)order[i]];
        square->shared =
            (i > 0 && are_alike(scene, square, &all.items[(uint32_t)order[i - 1]])) ||
            (i + 1 < all.count && are_alike(scene, square, &all.items[(uint32_t)order[i + 1]]));
        if (square->shared)
            squares->items[squares->count++] = *square;
    }
    free(order);
    exi_squares_free(&all);
    return ok;
}

bool exi_share_backs(const exi_scene *scene, bool *backs)
{
    exi_squares squares = {0};
    const bool ok = list_instances(scene, &squares);
    for (uint32_t first = 0, end; ok && first < squares.count; first = end) {
        end = end_of_kind(scene, &squares, first);
        for (uint32_t t = 0; t < squares.items[first].triangle_count; t++) {
            bool any = false;
            for (uint32_t i = first; i < end; i++)
                any |= backs[squares.items[i].first_triangle + t];
            for (uint32_t i = first; i < end; i++)
                backs[squares.items[i].first_triangle + t] = any;
        }
    }
    exi_squares_free(&squares);
    return ok;
}

/* For each object, the texels that it would get if nothing were lost to borders; or NULL. */
static double *expect_texels(const exi_scene *scene, const exi_atlas_settings *settings)
{
    double *texels = exi_alloc_zero(scene->object_count, sizeof *texels), sum = 0;
    for (size_t i = 0; texels && settings->demand && i < settings->demand->count; i++) {
        const exi_demand_sample *s = &settings->demand->samples[i];
        texels[scene->triangles[s->side / 2].object] += s->area * s->density * s->density;
    }
    for (uint32_t i = 0; texels && i < scene->object_count; i++) {
        const exi_object *object = &scene->objects[i];
        texels[i] = (settings->demand || object->shadows_only ? texels[i] : object->area) *
                    object->texel_scale * object->texel_scale;
        sum += texels[i];
    }
    const double side = settings->resolution ? settings->resolution : EXI_USUAL_RESOLUTION;
    const double size = settings->texel_size;
    for (uint32_t i = 0; texels && i < scene->object_count; i++)
        texels[i] *= size > 0 ? 1 / (size * size) : side * side / sum;
    return texels;
}

/* Returns 0 if memory ran out. */
static uint32_t choose_side(const exi_square *kind, uint32_t count, const double *texels,
                            uint32_t most)
{
    uint64_t *sides = exi_alloc(count, sizeof *sides);
    if (!sides)
        return 0;
    for (uint32_t i = 0; i < count; i++) {
        double sum = 0;
        for (uint32_t k = 0; k < kind[i].object_count; k++)
            sum += texels[kind[i].first_object + k];
        sides[i] = (uint64_t)fmax(fmin(UNWRAP_SHARE * sqrt(sum), most), EXI_MIN_RESOLUTION);
    }
    exi_sort_words(sides, count);
    const uint32_t side = (uint32_t)sides[count / 4];
    free(sides);
    return side;
}

static exi_status unwrap(const exi_scene *scene, const exi_faces *faces, const exi_square *square,
                         exi_atlas_settings settings, exi_job *job, exi_atlas *atlas)
{
    uint32_t range[2];
    exi_square_faces(square, faces, range);
    exi_scene mesh;
    exi_status status =
        exi_face_mesh_of_part(scene, &faces->items[range[0]], range[1] - range[0], &mesh)
            ? EXI_ERROR_LIMIT
            : EXI_ERROR_MEMORY;
    exi_error error;
    exi_job quiet;
    exi_job_init(&quiet, job->threads, 0, NULL, &error);
    for (; status == EXI_ERROR_LIMIT && settings.resolution <= EXI_MAX_RESOLUTION;
         settings.resolution = (uint32_t)ceilf(GROWTH * (float)settings.resolution))
        status = exi_atlas_build(&mesh, &settings, &quiet, atlas);
    exi_face_mesh_free(&mesh);
    if (status == EXI_OK || status == EXI_ERROR_MEMORY)
        return status == EXI_OK ? EXI_OK : exi_fail_memory(job->error);
    return exi_fail_at(job->error, status, scene->name, 0,
                       "\"%s\" has too many charts for its instances to share one unwrap",
                       scene->objects[square->first_object].name);
}

/* Copies the first instance's unwrap to another, without the empty rim of its page. */
static void adopt(const exi_scene *scene, const exi_atlas *unwrapped, const exi_square *first,
                  const exi_vec2 bounds[2], exi_square *square, exi_atlas *inner)
{
    const exi_vec2 span = {bounds[1].x - bounds[0].x, bounds[1].y - bounds[0].y};
    square->least[0] = (uint32_t)ceilf(span.x * (float)unwrapped->resolution);
    square->least[1] = (uint32_t)ceilf(span.y * (float)unwrapped->resolution);
    square->chart_count = unwrapped->chart_count;
    const bool swapped = scene->objects[first->first_object].mirrored !=
                         scene->objects[square->first_object].mirrored;
    uint32_t range[2];
    exi_square_faces(square, &inner->faces, range);
    for (uint32_t face = range[0], from = 0; face < range[1]; face++, from++) {
        const bool mapped = exi_scene_is_mapped(scene, inner->faces.items[face].side / 2);
        inner->chart[face] = mapped ? unwrapped->chart[from] : EXI_NONE;
        for (int i = 0; unwrapped->chart[from] != EXI_NONE && i < 3; i++) {
            const exi_vec2 uv = unwrapped->uvs[from][swapped ? (3 - i) % 3 : i];
            inner->uvs[face][i] =
                (exi_vec2){(uv.x - bounds[0].x) / span.x, (uv.y - bounds[0].y) / span.y};
            inner->borders[face] |=
                (uint8_t)((unwrapped->borders[from] >> (swapped ? 2 - i : i) & 1) << i);
        }
    }
}

static void find_bounds(const exi_atlas *atlas, exi_vec2 bounds[2])
{
    bounds[0] = (exi_vec2){FLT_MAX, FLT_MAX};
    bounds[1] = (exi_vec2){0, 0};
    for (uint32_t face = 0; face < atlas->faces.count; face++)
        for (int i = 0; atlas->chart[face] != EXI_NONE && i < 3; i++) {
            const exi_vec2 uv = atlas->uvs[face][i];
            bounds[0] = (exi_vec2){exi_min(bounds[0].x, uv.x), exi_min(bounds[0].y, uv.y)};
            bounds[1] = (exi_vec2){exi_max(bounds[1].x, uv.x), exi_max(bounds[1].y, uv.y)};
        }
}

exi_status exi_unwrap_instances(const exi_scene *scene, const exi_atlas_settings *settings,
                                exi_job *job, exi_squares *squares)
{
    *squares = (exi_squares){0};
    double *texels = expect_texels(scene, settings);
    exi_status status = texels && list_instances(scene, squares) &&
                                exi_atlas_blank(scene, settings->backs, &squares->inner)
                            ? EXI_OK
                            : exi_fail_memory(job->error);
    for (uint32_t first = 0, end; status == EXI_OK && first < squares->count; first = end) {
        end = end_of_kind(scene, squares, first);
        exi_square *kind = &squares->items[first];
        const exi_atlas_settings own = {
            choose_side(kind, end - first, texels,
                        settings->resolution ? settings->resolution : EXI_USUAL_RESOLUTION),
            .padding = settings->padding + 1};
        exi_atlas unwrapped = {0};
        status = own.resolution ? unwrap(scene, &squares->inner.faces, kind, own, job, &unwrapped)
                                : exi_fail_memory(job->error);
        exi_vec2 bounds[2];
        find_bounds(&unwrapped, bounds);
        for (uint32_t i = first; status == EXI_OK && unwrapped.uvs && i < end; i++)
            adopt(scene, &unwrapped, kind, bounds, &squares->items[i], &squares->inner);
        exi_atlas_free(&unwrapped);
        if (status == EXI_OK)
            status = exi_job_progress(job, 0);
    }
    free(texels);
    return status;
}
