#include "tests/support/atlas_scenes.h"

#include "base/memory.h"
#include "base/random.h"
#include "tests/support/testing.h"

static const float TURN = 2 * EXI_PI_F;

/* The corners of a quad's two triangles. */
static const uint32_t QUAD[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};

static exi_vec3 round_y(float radius, float turns, float y)
{
    const double angle = 2 * EXI_PI * turns;
    return exi_v3(radius * (float)cos(angle), y, radius * (float)sin(angle));
}

exi_vec3 sphere_surface(float u, float v)
{
    return round_y((float)sin(EXI_PI * v), u, (float)cos(EXI_PI * v));
}

exi_vec3 torus_surface(float u, float v)
{
    const exi_vec3 tube = round_y(0.3f, -v, 0);
    return round_y(1 + tube.x, u, tube.z);
}

exi_vec3 helix_surface(float u, float v)
{
    return round_y(2 - v, 4 * u, 4 * u);
}

exi_vec3 strip_surface(float u, float v)
{
    return exi_v3(400 * u, v, 0);
}

exi_vec3 ring_surface(float u, float v)
{
    return round_y(1 + v / 10, u, 0);
}

exi_vec3 bumpy_surface(float u, float v)
{
    return exi_v3(u, v,
                  0.03f * sinf(5 * TURN * u) * sinf(4 * TURN * v) + 0.2f * sinf(TURN * u * v));
}

exi_scene *open_scene(void)
{
    exi_scene *scene;
    exi_error error;
    assert_ok(exi_scene_create("shapes", &scene, &error), &error);
    return scene;
}

exi_scene *close_scene(exi_scene *scene)
{
    exi_error error;
    assert_ok(exi_scene_commit(scene, &error), &error);
    return scene;
}

void add_corners(exi_scene *scene, const exi_vec3 *corners, const exi_vec3 *normals,
                 uint32_t triangles)
{
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.name = "shape";
    mesh.vertex_count = 3 * triangles;
    mesh.triangle_count = triangles;
    mesh.positions = (const float *)corners;
    mesh.normals = (const float *)normals;
    exi_error error;
    assert_ok(exi_scene_add_mesh(scene, &mesh, &error), &error);
}

static exi_vec3 normal_of(surface_function *surface, float u, float v)
{
    const float step = 1e-3f;
    v = exi_clamp(v, step, 1 - step); /* off a sphere's poles */
    return exi_normalize(exi_cross(exi_sub(surface(u + step, v), surface(u - step, v)),
                                   exi_sub(surface(u, v + step), surface(u, v - step))));
}

void add_surface(exi_scene *scene, surface_function *surface, uint32_t columns, uint32_t rows,
                 bool smooth)
{
    const uint32_t count = 6 * columns * rows;
    exi_vec3 *corners = exi_alloc(count, sizeof *corners);
    exi_vec3 *normals = exi_alloc_zero(count, sizeof *normals);
    require(corners && normals);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t column = i / 6 % columns + QUAD[i % 6][0];
        const uint32_t row = i / 6 / columns + QUAD[i % 6][1];
        const float u = (float)column / (float)columns, v = (float)row / (float)rows;
        corners[i] = surface(u, v);
        if (smooth)
            normals[i] = normal_of(surface, u, v);
    }
    add_corners(scene, corners, normals, count / 3);
    free(corners);
    free(normals);
}

void add_parallelogram(exi_scene *scene, exi_vec3 corner, exi_vec3 u, exi_vec3 v)
{
    exi_vec3 corners[6];
    for (int i = 0; i < 6; i++)
        corners[i] =
            exi_add_scaled(exi_add_scaled(corner, u, (float)QUAD[i][0]), v, (float)QUAD[i][1]);
    add_corners(scene, corners, NULL, 2);
}

void add_cuboid(exi_scene *scene, exi_vec3 low, exi_vec3 size)
{
    const exi_vec3 sides[3] = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}};
    for (int axis = 0; axis < 3; axis++) {
        const exi_vec3 u = sides[(axis + 1) % 3], v = sides[(axis + 2) % 3];
        add_parallelogram(scene, low, v, u);
        add_parallelogram(scene, exi_add(low, sides[axis]), u, v);
    }
}

void add_soup(exi_scene *scene, uint64_t seed, uint32_t triangles, uint32_t lattice)
{
    exi_vec3 *corners = exi_alloc(triangles, 3 * sizeof *corners);
    require(corners);
    for (uint32_t i = 0; i < 3 * triangles; i++) {
        const uint64_t key = exi_subseed(seed, i);
        corners[i] = exi_v3((float)(key % lattice), (float)((key >> 20) % lattice),
                            (float)((key >> 40) % 2));
    }
    add_corners(scene, corners, NULL, triangles);
    free(corners);
}

static exi_vec3 transform(exi_vec3 p, double angle, double shift, double scale)
{
    const double c = cos(angle), s = sin(angle), x = c * p.x - s * p.y, y = s * p.x + c * p.y;
    return exi_v3((float)((x + shift) * scale), (float)((c * y - s * p.z + shift) * scale),
                  (float)((s * y + c * p.z - shift) * scale));
}

exi_scene *transformed_scene(const exi_scene *scene, double angle, double shift, double scale)
{
    exi_vec3 *corners = exi_alloc(scene->triangle_count, 3 * sizeof *corners);
    exi_vec3 *normals = exi_alloc(scene->triangle_count, 3 * sizeof *normals);
    require(corners && normals);
    for (uint32_t i = 0; i < 3 * scene->triangle_count; i++) {
        const uint32_t vertex = scene->triangles[i / 3].vertex[i % 3];
        corners[i] = transform(scene->positions[vertex], angle, shift, scale);
        normals[i] = transform(scene->normals[vertex], angle, 0, 1);
    }
    exi_scene *copy = open_scene();
    add_corners(copy, corners, normals, scene->triangle_count);
    free(corners);
    free(normals);
    return close_scene(copy);
}
