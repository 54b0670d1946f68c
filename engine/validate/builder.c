#include "engine/validate/builder.h"

#include "base/error.h"
#include "base/memory.h"

#include <string.h>

enum {
    BALL_RINGS = 24,
    BALL_SECTORS = 2 * BALL_RINGS,
    BALL_VERTICES = (BALL_RINGS + 1) * BALL_SECTORS,
    BALL_TRIANGLES = 2 * (BALL_RINGS - 1) * BALL_SECTORS
};

typedef struct ball {
    exi_vec3 positions[BALL_VERTICES], normals[BALL_VERTICES];
    uint32_t indices[BALL_TRIANGLES][3];
} ball;

exi_scene_draft exi_build_start(const char *name, exi_error *error)
{
    exi_scene_draft b = {.error = error};
    b.status = exi_scene_create(name, &b.scene, error);
    return b;
}

static exi_material plain(exi_vec3 color)
{
    exi_material material;
    exi_material_init(&material, sizeof material);
    memcpy(material.base_color, &color, sizeof material.base_color);
    return material;
}

static uint32_t add_material(exi_scene_draft *b, const exi_material *material)
{
    uint32_t index = EXI_NONE;
    if (b->status == EXI_OK)
        b->status = exi_scene_add_material(b->scene, material, &index, b->error);
    return index;
}

uint32_t exi_build_matte(exi_scene_draft *b, exi_vec3 reflectance, exi_vec3 emission)
{
    exi_material material = plain(reflectance);
    memcpy(material.emission, &emission, sizeof material.emission);
    return add_material(b, &material);
}

uint32_t exi_build_mirror(exi_scene_draft *b)
{
    exi_material material = plain(exi_v3(1, 1, 1));
    material.metallic = 1;
    material.roughness = 0;
    return add_material(b, &material);
}

uint32_t exi_build_glass(exi_scene_draft *b)
{
    exi_material material = plain(exi_v3(1, 1, 1));
    material.transmission = 1;
    material.roughness = 0;
    material.solid = true;
    return add_material(b, &material);
}

void exi_build_quad(exi_scene_draft *b, uint32_t material, const exi_panel *quad)
{
    static const uint32_t indices[] = {0, 1, 2, 0, 2, 3};
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.material = material;
    mesh.vertex_count = 4;
    mesh.triangle_count = 2;
    mesh.positions = (const float *)quad->corners;
    mesh.indices = indices;
    if (b->status == EXI_OK)
        b->status = exi_scene_add_mesh(b->scene, &mesh, b->error);
}

static void shape_ball(ball *shape, exi_vec3 centre, float radius)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < BALL_VERTICES; i++) {
        const uint32_t ring = i / BALL_SECTORS, sector = i % BALL_SECTORS;
        const double down = EXI_PI * ring / BALL_RINGS, around = 2 * EXI_PI * sector / BALL_SECTORS;
        const double sine = ring < BALL_RINGS ? sin(down) : 0;
        shape->normals[i] =
            exi_v3((float)(sine * cos(around)), (float)cos(down), (float)(sine * sin(around)));
        shape->positions[i] = exi_add_scaled(centre, shape->normals[i], radius);
        const uint32_t next = i - sector + (sector + 1) % BALL_SECTORS;
        const uint32_t upper[] = {i, next, next + BALL_SECTORS};
        const uint32_t lower[] = {i, next + BALL_SECTORS, i + BALL_SECTORS};
        if (ring > 0 && ring < BALL_RINGS)
            memcpy(shape->indices[count++], upper, sizeof upper);
        if (ring < BALL_RINGS - 1)
            memcpy(shape->indices[count++], lower, sizeof lower);
    }
}

void exi_build_ball(exi_scene_draft *b, uint32_t material, exi_vec3 centre, float radius)
{
    if (b->status != EXI_OK)
        return;
    ball *shape = exi_alloc(1, sizeof *shape);
    if (!shape) {
        b->status = exi_fail_memory(b->error);
        return;
    }
    shape_ball(shape, centre, radius);
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.material = material;
    mesh.vertex_count = BALL_VERTICES;
    mesh.triangle_count = BALL_TRIANGLES;
    mesh.positions = (const float *)shape->positions;
    mesh.normals = (const float *)shape->normals;
    mesh.indices = (const uint32_t *)shape->indices;
    b->status = exi_scene_add_mesh(b->scene, &mesh, b->error);
    free(shape);
}

exi_status exi_build_finish(exi_scene_draft *b, const exi_camera *camera, exi_scene **scene)
{
    if (b->status == EXI_OK)
        b->status = exi_scene_add_camera(b->scene, camera, b->error);
    if (b->status == EXI_OK)
        b->status = exi_scene_commit(b->scene, b->error);
    if (b->status != EXI_OK)
        exi_scene_free(b->scene);
    *scene = b->status == EXI_OK ? b->scene : NULL;
    return b->status;
}
