/* What glTF's and MTL's materials become, judged by the lobes that the engine makes of them. */
#include "engine/material/bsdf.h"
#include "io/gltf/material.h"
#include "io/gltf/write/compose.h"
#include "io/gltf/write/compose_material.h"
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>

static const exi_scene *load_mtl(desk *d, const char *header, const char *statements)
{
    char text[512];
    snprintf(text, sizeof text, "%snewmtl m\n%s\n", header, statements);
    desk_write_text(d, "a.mtl", text);
    desk_write_text(d, "a.obj",
                    "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.25 0.5\nvt 0.75 0.5\n"
                    "f 1/1 2/2 3/1\n");
    return desk_load(d, "a.obj");
}

static exi_bsdf lobes_of(desk *d, const char *statements)
{
    return exi_bsdf_at(load_mtl(d, "", statements), 0, (exi_vec2){0, 0});
}

static void without_ks_a_material_is_exactly_diffuse(void **state)
{
    const char *const cases[] = {"Ks 0 0 0\nNs 10\nNi 1.5\nillum 2\nTf 1 1 1\nd 1\nTr 0",
                                 "",
                                 "Ks 0\nPr 0.3",
                                 "Ks 0.5\nillum 1",
                                 "illum 4\nTf 1 1 1\nNi 1",
                                 "Tr 1"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[128];
        snprintf(text, sizeof text, "Kd 0.63 0.065 0.05\n%s", cases[i]);
        const exi_bsdf bsdf = lobes_of(*state, text);
        assert_true(bsdf.diffuse.x == 0.63f && bsdf.diffuse.y == 0.065f && bsdf.diffuse.z == 0.05f);
        assert_true(exi_sum(bsdf.gloss) == 0 && exi_sum(bsdf.gloss_grazing) == 0);
        assert_int_equal(exi_transport_lobes(&((desk *)*state)->scene->materials[0]), 0);
    }
}

static void kd_and_ks_come_out_as_written(void **state)
{
    exi_bsdf bsdf = lobes_of(*state, "Kd 0.5 0.3 0.1\nKs 0.2 0.3 0.4\nNs 48\nNi 1");
    assert_vector(bsdf.diffuse, 0.5, 0.3, 0.1);
    assert_vector(bsdf.gloss, 0.2, 0.3, 0.4);
    assert_near(bsdf.alpha, 0.2, 1e-6);
    bsdf = lobes_of(*state, "Kd 0.01\nKs 0.95\nNs 1000\nillum 5");
    assert_vector(bsdf.diffuse, 0.01, 0.01, 0.01);
    assert_vector(bsdf.gloss, 0.95, 0.95, 0.95);
    assert_near(bsdf.alpha, 0, 0);
    bsdf = lobes_of(*state, "Kd 0.9\nKs 0.6\nNs 80");
    assert_vector(bsdf.diffuse, 0.6, 0.6, 0.6);
    assert_vector(bsdf.gloss, 0.4, 0.4, 0.4);
    assert_vector(lobes_of(*state, "Kd 0.25\nKs 0.5\nNs 0").diffuse, 0.75, 0.75, 0.75);
}

static void glass_panes_metals_and_blenders_sliders(void **state)
{
    exi_bsdf bsdf = lobes_of(*state, "Kd 0.01\nKs 0.3\nTf 0.1 0.1 0.1\nNs 200\nNi 1.33\nillum 7");
    assert_true(bsdf.glass == 1 && bsdf.alpha == 0 && bsdf.eta == 1.33f);
    assert_vector(bsdf.tint, 0.9, 0.9, 0.9);
    bsdf = lobes_of(*state, "Tf 0.1 0.4 0.1\nillum 4");
    assert_near(bsdf.pane, 1, 0);
    assert_vector(bsdf.tint, 0.1, 0.4, 0.1);
    assert_near(lobes_of(*state, "d 0.25").hole, 0.75, 0);
    assert_near(lobes_of(*state, "Tr 0.25").hole, 0.25, 0);
    assert_vector(lobes_of(*state, "Kd 0.9 0.6 0.2\nPm 1").gloss, 0.9, 0.6, 0.2);
    const exi_material *m =
        load_mtl(*state, "# Blender 4.0 MTL File\n", "Kd 0.8\nKs 0.5\nNs 250\nillum 2")->materials;
    assert_vector(exi_v3(m->base_color[0], m->roughness, m->specular[0]), 0.8, 0.5, 1);
}

static void maps_find_their_channels(void **state)
{
    desk *d = *state;
    desk_write_png(d, "red.png", 1, (const uint8_t[]){255, 0, 0, 255});
    desk_write_png(d, "steps.png", 2, (const uint8_t[]){0, 0, 0, 255, 255, 255, 255, 255});
    desk_write_png(d, "grey.png", 1, (const uint8_t[]){51, 51, 51, 255});
    desk_write_png(d, "flat.png", 1, (const uint8_t[]){128, 128, 255, 255});
    const exi_scene *scene = load_mtl(d, "",
                                      "map_Kd red.png\nmap_d steps.png\nmap_Pr grey.png\n"
                                      "map_Pm steps.png\nbump -bm 3 grey.png");
    const exi_finish left = exi_finish_at(scene, 0, (exi_vec2){0, 0});
    const exi_finish right = exi_finish_at(scene, 0, (exi_vec2){1, 0});
    assert_vector(exi_v3(left.coverage, left.roughness, left.metallic), 0, 0.2, 0);
    assert_vector(exi_v3(right.coverage, right.roughness, right.metallic), 1, 0.2, 1);
    assert_vector(right.base_color, 1, 0, 0);
    assert_int_equal(scene->materials->alpha_mode, EXI_ALPHA_MASK);
    assert_near(scene->materials->bump_height, 0.03, 1e-7);
    const exi_material *m = load_mtl(d, "", "map_Bump -bm 2 flat.png")->materials;
    assert_true(m->normal_texture.image == 0 && m->bump_texture.image == EXI_NONE);
    assert_near(m->normal_scale, 2, 0);
}

static exi_material read_first(json_t *json)
{
    const exi_document document = {.path = "", .json = json};
    exi_error error;
    exi_reader reader = {&document, &error, EXI_OK};
    exi_material material;
    exi_material_read(exi_reader_item(&reader, "materials", 0), &material);
    assert_ok(reader.status, &error);
    return material;
}

static void gltf_extensions_are_read(void **state)
{
    desk *d = *state;
    desk_write_gltf(
        d, "a.gltf",
        "'materials':[{'alphaMode':'MASK','alphaCutoff':0.25,'extensions':{"
        "'KHR_materials_ior':{'ior':1.25},'KHR_materials_transmission':{'transmissionFactor':0.5},"
        "'KHR_materials_volume':{'thicknessFactor':1,'attenuationDistance':2,"
        "'attenuationColor':[1,0.5,0.25]},'KHR_materials_specular':{'specularFactor':0.5,"
        "'specularColorFactor':[1,2,4]},"
        "'KHR_materials_diffuse_transmission':{'diffuseTransmissionFactor':0.75}}}]");
    json_t *json = json_load_file(desk_path(d, "a.gltf"), 0, NULL);
    const exi_material m = read_first(json);
    assert_vector(exi_v3(m.metallic, m.roughness, m.alpha_cutoff), 1, 1, 0.25);
    assert_vector(exi_v3(m.ior, m.transmission, m.diffuse_transmission), 1.25, 0.5, 0.75);
    assert_vector(exi_load3(m.absorption), 0, log(2) / 2, log(2));
    assert_vector(exi_load3(m.specular), 0.5, 1, 2);
    assert_true(m.solid && m.alpha_mode == EXI_ALPHA_MASK);
    json_decref(json);
}

static void a_written_material_reads_back(void **state)
{
    (void)state;
    exi_material m;
    exi_material_init(&m, sizeof m);
    m.group = "evening";
    m.alpha = 0.5f;
    m.alpha_mode = EXI_ALPHA_BLEND;
    m.metallic = m.roughness = m.transmission = m.diffuse_transmission = 0.25f;
    m.ior = m.specular[1] = m.absorption[0] = m.pattern_size = 2;
    m.absorption[2] = 30;
    m.solid = true;
    m.pattern = EXI_PATTERN_WOOD;
    exi_builder builder;
    exi_compose_begin(&builder);
    for (uint32_t k = 0; k < EXI_MATERIAL_TEXTURES; k++) {
        exi_material_texture(&m, k)->image = k == 1 ? EXI_NONE : k;
        exi_builder_append(&builder, builder.json, "images", json_object());
    }
    exi_builder_append(&builder, builder.json, "materials", exi_compose_material(&builder, &m));
    exi_material back = read_first(builder.json);
    assert_string_equal(back.group, "evening");
    assert_vector(exi_v3(back.alpha, back.metallic, back.roughness), 0.5, 0.25, 0.25);
    assert_vector(exi_v3(back.ior, back.transmission, back.diffuse_transmission), 2, 0.25, 0.25);
    assert_vector(exi_load3(back.absorption), 2, 0, 30);
    assert_vector(exi_load3(back.specular), 1, 2, 1);
    assert_true(back.solid && back.pattern == m.pattern && back.pattern_size == 2);
    for (uint32_t k = 0; k < EXI_MATERIAL_TEXTURES; k++)
        assert_int_equal(exi_material_texture(&back, k)->image, exi_material_texture(&m, k)->image);
    exi_builder_free(&builder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(without_ks_a_material_is_exactly_diffuse),
        desk_test(kd_and_ks_come_out_as_written),
        desk_test(glass_panes_metals_and_blenders_sliders),
        desk_test(maps_find_their_channels),
        desk_test(gltf_extensions_are_read),
        cmocka_unit_test(a_written_material_reads_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
