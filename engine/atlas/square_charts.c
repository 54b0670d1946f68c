#include "engine/atlas/square_charts.h"

#include "base/memory.h"
#include "engine/atlas/shape.h"

/* A square's sides are the mean lengths on the surface that they stand for, times its density. */
static exi_chart measure(const exi_squares *squares, const exi_square *square,
                         const exi_surface *surface)
{
    uint32_t inner[2], outer[2];
    exi_square_faces(square, &squares->inner.faces, inner);
    exi_square_faces(square, &surface->faces, outer);
    double area = 0, cubes = 0, covered = 0, across = 0, down = 0;
    for (uint32_t from = inner[0], face = outer[0]; from < inner[1]; from++, face++) {
        if (squares->inner.chart[from] == EXI_NONE)
            continue;
        const exi_vec2 *uv = squares->inner.uvs[from];
        const exi_vec3 origin = exi_scene_corner(&surface->mesh, face, 0);
        const exi_vec3 a = exi_sub(exi_scene_corner(&surface->mesh, face, 1), origin);
        const exi_vec3 b = exi_sub(exi_scene_corner(&surface->mesh, face, 2), origin);
        across += exi_distance(exi_scale(a, uv[2].y - uv[0].y), exi_scale(b, uv[1].y - uv[0].y));
        down += exi_distance(exi_scale(a, uv[2].x - uv[0].x), exi_scale(b, uv[1].x - uv[0].x));
        covered += fabs(exi_turn(uv[0], uv[1], uv[2]));
        const double density = surface->density[face];
        area += surface->mesh.facets[face].area;
        cubes += surface->mesh.facets[face].area * density * density * density;
    }
    const double scale = covered > 0 && area > 0 ? cbrt(cubes / area) / covered : 0;
    return (exi_chart){.size = {(float)(across * scale), (float)(down * scale)},
                       .fill = 1,
                       .least = {square->least[0], square->least[1]}};
}

bool exi_add_square_charts(const exi_squares *squares, const exi_surface *surface,
                           exi_charts *charts)
{
    size_t room = charts->count;
    if (!exi_reserve(&charts->items, &room, room + squares->count, sizeof *charts->items))
        return false;
    for (uint32_t i = 0; i < squares->count; i++)
        charts->items[charts->count++] = measure(squares, &squares->items[i], surface);
    return true;
}

void exi_place_square(const exi_squares *squares, uint32_t index, const exi_place *place,
                      exi_atlas *atlas)
{
    const exi_square *square = &squares->items[index];
    const float resolution = (float)atlas->resolution;
    const exi_vec2 low = exi_place_point(place, (exi_vec2){0, 0});
    const exi_vec2 high = exi_place_point(place, (exi_vec2){1, 1});
    const exi_scale_offset map = {{(high.x - low.x) / resolution, (high.y - low.y) / resolution},
                                  {low.x / resolution, low.y / resolution}};
    for (uint32_t i = 0; square->shared && i < square->object_count; i++)
        atlas->instances[square->first_object + i] = map;
    uint32_t inner[2], outer[2];
    exi_square_faces(square, &squares->inner.faces, inner);
    exi_square_faces(square, &atlas->faces, outer);
    for (uint32_t from = inner[0], face = outer[0]; from < inner[1]; from++, face++) {
        exi_vec2 *uv = atlas->uvs[face];
        for (int corner = 0; corner < 3; corner++)
            uv[corner] = exi_onto_page(map, squares->inner.uvs[from][corner]);
        atlas->page[face] = place->page;
        if (squares->inner.chart[from] == EXI_NONE)
            continue;
        atlas->chart[face] = atlas->chart_count + squares->inner.chart[from];
        atlas->borders[face] = squares->inner.borders[from];
        atlas->coverage += fabs(exi_turn(uv[0], uv[1], uv[2])) / 2 / atlas->page_count;
    }
    atlas->chart_count += square->chart_count;
}
