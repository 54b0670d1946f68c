/* A matrix is U S V', with two rotations and a scale. Pairs of its columns are turned until they
 * are at right angles (Hestenes, "Inversion of Matrices by Biorthogonalization and Related
 * Results", 1958), which leaves U S; the turns add up to V. */
#include "io/gltf/write/compose_transform.h"

#include <string.h>

enum {
    MOST_SWEEPS = 12
};

/* Columns whose cosine is under this are square but for the rounding of floats. */
static const double ROUNDED_SHEAR = 2e-6;

typedef double columns[3][3];

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const double a[3], const double b[3], double result[3])
{
    for (int i = 0; i < 3; i++)
        result[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static void turn_pair(double a[3], double b[3], double angle)
{
    for (int i = 0; i < 3; i++) {
        const double first = a[i];
        a[i] = cos(angle) * first + sin(angle) * b[i];
        b[i] = cos(angle) * b[i] - sin(angle) * first;
    }
}

/* Returns whether any pair had to be turned. */
static bool square_up(columns m, columns v)
{
    bool sheared = false;
    for (int step = 0; step < 3 * MOST_SWEEPS; step++) {
        const int a = step % 3, b = (step + 1) % 3;
        const double aa = dot(m[a], m[a]), bb = dot(m[b], m[b]), ab = dot(m[a], m[b]);
        if (!(fabs(ab) > (sheared ? 0 : ROUNDED_SHEAR) * sqrt(aa * bb)))
            continue;
        const double angle = aa == bb ? EXI_PI / 4 : atan(2 * ab / (aa - bb)) / 2;
        turn_pair(m[a], m[b], angle);
        turn_pair(v[a], v[b], angle);
        sheared = true;
    }
    return sheared;
}

/* Makes square columns a rotation, and gives their lengths. Those of no length get any direction.
 */
static void take_scale(columns m, double scale[3])
{
    int first = 0;
    for (int c = 0; c < 3; c++) {
        scale[c] = sqrt(dot(m[c], m[c]));
        first = scale[c] > scale[first] ? c : first;
    }
    const int second =
        scale[(first + 1) % 3] >= scale[(first + 2) % 3] ? (first + 1) % 3 : (first + 2) % 3;
    const int third = 3 - first - second;
    for (int i = 0; i < 3; i++) {
        m[first][i] = scale[first] > 0 ? m[first][i] / scale[first] : i == first;
        m[second][i] /= scale[second] > 0 ? scale[second] : 1;
    }
    if (!(scale[second] > 0) || fabs(dot(m[first], m[second])) > 0.5) {
        exi_vec3 across, unused;
        exi_frame(exi_direction(m[first]), &across, &unused);
        memcpy(m[second], (double[3]){across.x, across.y, across.z}, sizeof m[second]);
    }
    double normal[3];
    cross(m[(third + 1) % 3], m[(third + 2) % 3], normal);
    scale[third] = dot(normal, m[third]);
    memcpy(m[third], normal, sizeof normal);
}

/* From the largest of 4 x^2, 4 y^2, 4 z^2 and 4 w^2, whose row holds that part times the others. */
static json_t *quaternion(columns m, double sign)
{
    const double xy = m[0][1] + m[1][0], xz = m[0][2] + m[2][0], yz = m[1][2] + m[2][1];
    const double wx = m[1][2] - m[2][1], wy = m[2][0] - m[0][2], wz = m[0][1] - m[1][0];
    const double rows[4][4] = {{1 + m[0][0] - m[1][1] - m[2][2], xy, xz, wx},
                               {xy, 1 - m[0][0] + m[1][1] - m[2][2], yz, wy},
                               {xz, yz, 1 - m[0][0] - m[1][1] + m[2][2], wz},
                               {wx, wy, wz, 1 + m[0][0] + m[1][1] + m[2][2]}};
    int best = 3;
    for (int i = 0; i < 3; i++)
        best = rows[i][i] > rows[best][best] ? i : best;
    const double *q = rows[best], length = sqrt(dot(q, q) + q[3] * q[3]);
    return json_pack("[ffff]", sign * q[0] / length, sign * q[1] / length, sign * q[2] / length,
                     q[3] / length);
}

json_t *exi_compose_child(exi_builder *builder, json_t *parent, const char *name)
{
    json_t *node = name && name[0] ? json_pack("{so}", "name", exi_json_text(name)) : json_object();
    const uint32_t index = exi_builder_append(builder, builder->json, "nodes", node);
    exi_builder_append(builder, parent, "children", json_integer(index));
    return builder->failed ? NULL : node;
}

json_t *exi_compose_transform(exi_builder *builder, json_t *node, const exi_mat4 *transform)
{
    columns m, v = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (size_t c = 0; c < 3; c++)
        memcpy(m[c], &transform->m[4 * c], sizeof m[c]);
    const bool sheared = square_up(m, v);
    double scale[3];
    take_scale(m, scale);
    const double *at = &transform->m[12];
    exi_builder_set(builder, node, "translation", json_pack("[fff]", at[0], at[1], at[2]));
    exi_builder_set(builder, node, "rotation", quaternion(m, 1));
    exi_builder_set(builder, node, "scale", json_pack("[fff]", scale[0], scale[1], scale[2]));
    if (!sheared)
        return node;
    json_t *child = exi_compose_child(builder, node, NULL);
    exi_builder_set(builder, child, "rotation", quaternion(v, -1));
    return child;
}
