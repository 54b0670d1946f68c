#include "engine/atlas/faces.h"

#include "base/memory.h"
#include "engine/raster/raster.h"

enum {
    FEW_FACES = 8, /* of one side, which are searched without a grid */
    WIDEST_GRID = 32
};

typedef struct filing {
    uint32_t *cells, *listed; /* `listed` is NULL while counting */
    uint32_t width, face;
} filing;

bool exi_faces_whole(uint32_t triangle_count, const bool *backs, exi_faces *faces)
{
    *faces = (exi_faces){.items = exi_alloc(triangle_count, (backs ? 2 : 1) * sizeof(exi_face))};
    if (!faces->items)
        return false;
    for (uint32_t t = 0; t < triangle_count; t++) {
        faces->items[faces->count++] = (exi_face){exi_side(t, false), {{0, 0}, {1, 0}, {0, 1}}};
        if (backs && backs[t])
            faces->items[faces->count++] = (exi_face){exi_side(t, true), {{0, 0}, {0, 1}, {1, 0}}};
    }
    return exi_faces_index(triangle_count, faces);
}

static uint32_t grid_width(uint32_t count)
{
    return count <= FEW_FACES ? 0 : (uint32_t)exi_min(sqrtf(2 * (float)count), WIDEST_GRID);
}

static void file_span(void *context, int32_t y, int32_t x0, int32_t x1)
{
    const filing *f = context;
    for (uint32_t cell = (uint32_t)y * f->width + (uint32_t)x0;
         cell < (uint32_t)y * f->width + (uint32_t)x1; cell++) {
        if (f->listed)
            f->listed[f->cells[cell + 1]++] = f->face;
        else
            f->cells[cell + 2]++;
    }
}

static void file_faces(const exi_faces *faces)
{
    const float touching = 0.51f;
    for (uint32_t face = 0; face < faces->count; face++) {
        const uint32_t *first = &faces->first[faces->items[face].side];
        const uint32_t width = grid_width(first[1] - first[0]);
        if (width == 0)
            continue;
        exi_vec2 corner[3];
        for (int i = 0; i < 3; i++)
            corner[i] = (exi_vec2){faces->items[face].corner[i].x * (float)width,
                                   faces->items[face].corner[i].y * (float)width};
        filing f = {faces->cells + faces->grids[first[0]], faces->listed, width, face};
        exi_raster_triangle(corner, touching, (exi_rect){0, 0, (int32_t)width, (int32_t)width},
                            file_span, &f);
    }
}

static bool make_grids(uint32_t side_count, exi_faces *faces)
{
    size_t cell_count = 0;
    for (uint32_t side = 0; side < side_count; side++) {
        const uint32_t width = grid_width(faces->first[side + 1] - faces->first[side]);
        if (width == 0)
            continue;
        if (!faces->grids && !(faces->grids = exi_alloc_zero(faces->count, sizeof *faces->grids)))
            return false;
        faces->grids[faces->first[side]] = (uint32_t)cell_count;
        cell_count += (size_t)width * width;
    }
    if (!faces->grids)
        return true;
    faces->cells = exi_alloc_zero(cell_count + 2, sizeof *faces->cells);
    if (!faces->cells)
        return false;
    file_faces(faces);
    for (size_t cell = 0; cell < cell_count; cell++)
        faces->cells[cell + 2] += faces->cells[cell + 1];
    faces->listed = exi_alloc(faces->cells[cell_count + 1], sizeof *faces->listed);
    if (faces->listed)
        file_faces(faces);
    return faces->listed != NULL;
}

bool exi_faces_index(uint32_t triangle_count, exi_faces *faces)
{
    const uint32_t side_count = 2 * triangle_count;
    faces->first = exi_alloc_zero((size_t)side_count + 1, sizeof *faces->first);
    if (!faces->first)
        return false;
    for (uint32_t face = 0; face < faces->count; face++)
        faces->first[faces->items[face].side + 1]++;
    for (uint32_t side = 0; side < side_count; side++)
        faces->first[side + 1] += faces->first[side];
    return make_grids(side_count, faces);
}

void exi_faces_free(exi_faces *faces)
{
    free(faces->items);
    free(faces->first);
    free(faces->grids);
    free(faces->cells);
    free(faces->listed);
    *faces = (exi_faces){0};
}

uint32_t exi_face_at(const exi_faces *faces, uint32_t side, exi_vec2 at)
{
    const uint32_t first = faces->first[side];
    uint32_t count = faces->first[side + 1] - first;
    if (count <= 1)
        return count ? first : EXI_NONE;
    const uint32_t width = grid_width(count), *list = NULL;
    at = exi_clamp_barycentric(at);
    if (width > 0) {
        const float last = (float)width - 1;
        const uint32_t *cell = &faces->cells[faces->grids[first] +
                                             (uint32_t)exi_min(at.y * (float)width, last) * width +
                                             (uint32_t)exi_min(at.x * (float)width, last)];
        list = &faces->listed[cell[0]];
        count = cell[1] - cell[0];
    }
    /* Rounding can leave a point just outside them all. */
    uint32_t best = first;
    float deepest = -INFINITY;
    for (uint32_t i = 0; i < count && deepest < 0; i++) {
        const uint32_t face = list ? list[i] : first + i;
        const exi_vec2 p = exi_face_locate(&faces->items[face], at);
        const float depth = exi_min(exi_min(p.x, p.y), 1 - p.x - p.y);
        if (depth > deepest) {
            deepest = depth;
            best = face;
        }
    }
    return best;
}

exi_vec3 exi_face_corner(const exi_scene *scene, const exi_face *face, int corner)
{
    const exi_vec2 at = face->corner[corner];
    const double weights[3] = {1 - (double)at.x - at.y, at.x, at.y};
    double sum[3] = {0, 0, 0};
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++)
            sum[axis] += weights[i] * exi_axis(exi_scene_corner(scene, face->side / 2, i), axis);
    return exi_direction(sum);
}
