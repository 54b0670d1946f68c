/* Faces are weighed by their angles, so that it does not matter how polygons were cut (Thürmer and
 * Wüthrich, "Computing Vertex Normals from Polygonal Facets", 1998). */
#include "io/obj/smooth.h"

#include "base/memory.h"
#include "io/gltf/write/compose.h"

#include <string.h>

static bool wants_normal(const exi_obj_triangle *triangles, size_t corner)
{
    const exi_obj_triangle *triangle = &triangles[corner / 3];
    return triangle->group && triangle->corners[corner % 3].part[EXI_CORNER_NORMAL] == EXI_NONE;
}

static exi_vec3 weighted_normal(const exi_obj_triangle *triangle, size_t corner,
                                const exi_vec3 *positions)
{
    exi_vec3 p[3];
    for (size_t k = 0; k < 3; k++)
        p[k] = positions[triangle->corners[(corner + k) % 3].part[EXI_CORNER_POSITION]];
    const exi_vec3 a = exi_normalize(exi_sub(p[1], p[0])), b = exi_normalize(exi_sub(p[2], p[0]));
    const exi_vec3 normal = exi_cross(a, b);
    return exi_scale(exi_normalize(normal), atan2f(exi_length(normal), exi_dot(a, b)));
}

bool exi_obj_smooth(exi_obj_triangle *triangles, uint32_t count, const exi_vec3 *positions,
                    exi_obj_part *normals)
{
    const size_t corners = 3 * (size_t)count;
    uint32_t wanted = 0, added = 0;
    for (size_t i = 0; i < corners; i++)
        wanted += wants_normal(triangles, i);
    if (wanted == 0)
        return true;
    exi_weld_key *keys = exi_alloc_zero(wanted, sizeof *keys);
    uint32_t *shared = exi_alloc_zero(wanted, sizeof *shared);
    for (size_t i = 0, n = 0; keys && i < corners; i++)
        if (wants_normal(triangles, i))
            keys[n++] = (exi_weld_key){{triangles[i / 3].corners[i % 3].part[EXI_CORNER_POSITION],
                                        triangles[i / 3].group}};
    const bool done =
        keys && shared && exi_weld(keys, wanted, shared, &added) &&
        exi_reserve(&normals->values, &normals->room, normals->count + added, sizeof(exi_vec3));
    if (done) {
        exi_vec3 *sums = (exi_vec3 *)normals->values + normals->count;
        memset(sums, 0, added * sizeof *sums);
        for (size_t i = 0, n = 0; i < corners; i++) {
            if (!wants_normal(triangles, i))
                continue;
            const uint32_t at = shared[n++];
            sums[at] = exi_add(sums[at], weighted_normal(&triangles[i / 3], i % 3, positions));
            triangles[i / 3].corners[i % 3].part[EXI_CORNER_NORMAL] = (uint32_t)normals->count + at;
        }
        normals->count += added;
    }
    free(keys);
    free(shared);
    return done;
}
