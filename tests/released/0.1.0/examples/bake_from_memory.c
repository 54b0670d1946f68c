/* Bakes a floor under a lamp, as an editor would: no file is read or written. */
#include <exitance/exitance.h>

#include <stdio.h>

static exi_status build_scene(exi_scene *scene, exi_error *error)
{
    static const float positions[] = {-1, 0, -1, -1, 0, 1, 1, 0, 1, 1, 0, -1};
    static const uint32_t indices[] = {0, 1, 2, 0, 2, 3};
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    mesh.vertex_count = 4;
    mesh.positions = positions;
    mesh.triangle_count = 2;
    mesh.indices = indices;

    exi_material paint;
    exi_material_init(&paint, sizeof paint);
    paint.base_color[2] = 0.3f;

    /* 100 candela, 2 metres up: the floor beneath it gets 100 / 2^2 = 25 lux. */
    exi_lamp lamp;
    exi_lamp_init(&lamp, sizeof lamp);
    lamp.kind = EXI_LAMP_POINT;
    lamp.position[1] = 2;
    lamp.intensity[0] = lamp.intensity[1] = lamp.intensity[2] = 100;

    exi_status status = exi_scene_add_material(scene, &paint, &mesh.material, error);
    if (status == EXI_OK)
        status = exi_scene_add_mesh(scene, &mesh, error);
    if (status == EXI_OK)
        status = exi_scene_add_lamp(scene, &lamp, error);
    return status == EXI_OK ? exi_scene_commit(scene, error) : status;
}

/* The floor's centre lies half way between corners 0 and 2 of its first triangle. */
static void print_centre(const exi_bake *bake, uint32_t resolution)
{
    float uvs[6];
    const float *page = exi_bake_page(bake, exi_bake_triangle_uvs(bake, 0, uvs));
    const size_t x = (size_t)((uvs[0] + uvs[4]) / 2 * (float)resolution);
    const size_t y = (size_t)((uvs[1] + uvs[5]) / 2 * (float)resolution);
    printf("Under the lamp: %.1f lux\n", page[3 * (y * resolution + x)]);
}

int main(void)
{
    exi_bake_options options;
    exi_bake_options_init(&options, sizeof options);
    options.resolution = 64;

    exi_scene *scene = NULL;
    exi_bake *bake = NULL;
    exi_error error;
    exi_status status = exi_scene_create("floor", &scene, &error);
    if (status == EXI_OK)
        status = build_scene(scene, &error);
    if (status == EXI_OK)
        status = exi_bake_scene(scene, &options, &bake, &error);
    if (status == EXI_OK)
        print_centre(bake, options.resolution);
    else
        fprintf(stderr, "%s\n", error.message);
    exi_bake_free(bake);
    exi_scene_free(scene);
    return status != EXI_OK;
}
