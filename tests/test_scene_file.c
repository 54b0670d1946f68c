/* The JSON scene file. */
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>

/* Writes a.json, with ' standing for ", beside a model of two objects. */
static desk *with_scene(void **state, const char *members)
{
    desk *d = *state;
    desk_write_png(d, "red.png", 1, (const uint8_t[]){255, 0, 0, 255});
    desk_write_png(d, "green.png", 1, (const uint8_t[]){0, 255, 0, 255});
    desk_write_text(d, "a.mtl", "newmtl paint\nKd 0.5\nmap_Kd red.png\nnewmtl wood\nKd 0.25\n");
    desk_write_text(d, "a.obj",
                    "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\no wall\nusemtl paint\n"
                    "f 1 2 3\no floor\nusemtl wood\nf 1 4 2\n");
    char text[2048];
    snprintf(text, sizeof text, "{%s}", members);
    for (char *c = strchr(text, '\''); c; c = strchr(c, '\''))
        *c = '"';
    desk_write_text(d, "a.json", text);
    return d;
}

static const char FULL[] =
    "'version':1,'comment':'all of it','models':[{'file':'a.obj'},{'file':'a.obj','name':'copy',"
    "'scale':2,'rotation':[90,90,0],'position':[5,0,0],'texel_scale':3}],"
    "'materials':{'paint':{'roughness':0.5,'pattern':'marble'},"
    "'felt':{'base_color_texture':{'file':'green.png','scale':2}}},"
    "'objects':{'floor':{'material':'felt','flipped':true}},"
    "'lamps':[{'type':'spot','position':[0,3,4],'target':[0,0,0],'color':[1,0.5,0],'intensity':8,"
    "'outer_angle':30,'light_group':'stage'}],"
    "'area_lights':[{'position':[0,9,0],'size':[2,3],'intensity':7}],"
    "'cameras':[{'position':[0,0,4],'direction':[2,0,0],'fov':90,'aperture':0.5}],"
    "'sky':{'color':[1,2,3],'intensity':2}";

static void check_full(const exi_scene *scene)
{
    require(scene->triangle_count == 6 && scene->lamp_count == 1 && scene->camera_count == 1);
    assert_vector(world_corner(scene, 2, 1), 5, 0, -2);
    assert_vector(world_corner(scene, 2, 2), 7, 0, 0);
    assert_true(scene->objects[0].texel_scale == 1 && scene->objects[3].texel_scale == 3);
    assert_int_equal(scene->image_count, 2);
    const exi_material *paint = exi_scene_material(scene, 2);
    assert_true(paint->roughness == 0.5f && paint->base_color[0] == 0.5f);
    assert_int_equal(paint->pattern, EXI_PATTERN_MARBLE);
    assert_vector(exi_image_pixel(&scene->images[paint->base_color_texture.image], 0, 0), 1, 0, 0);
    assert_vector(exi_scene_albedo(scene, 3, (exi_vec2){0}), 0, 0.8, 0);
    assert_vector(scene->facets[1].normal, 0, -1, 0);
    assert_vector(exi_direction(scene->lamps->direction), 0, -0.6, -0.8);
    assert_vector(exi_load3(scene->lamps->intensity), 8, 4, 0);
    assert_near(scene->lamps->outer_angle, EXI_PI / 6, 1e-6);
    assert_string_equal(scene->lamps->group, "stage");
    assert_vector(exi_scale(scene->facets[4].normal, scene->facets[4].area), 0, -3, 0);
    assert_vector(exi_scene_emission(scene, exi_side(5, false), (exi_vec2){0}), 7, 7, 7);
    assert_vector(exi_direction(scene->cameras->forward), 1, 0, 0);
    assert_vector(exi_v3(scene->cameras->fov_y, scene->cameras->aperture, 0), EXI_PI / 2, 0.5, 0);
}

static void everything_is_placed_and_survives_a_bake(void **state)
{
    desk *d = with_scene(state, FULL);
    check_full(desk_load(d, "a.json"));
    assert_vector(d->scene->sky, 2, 4, 6);
    exi_bake_options options;
    exi_bake_options_init(&options, sizeof options);
    options.quality = EXI_QUALITY_DRAFT;
    options.resolution = 32;
    options.threads = 1;
    exi_bake *bake;
    assert_ok(exi_bake_scene(d->scene, &options, &bake, &d->error), &d->error);
    assert_ok(exi_bake_write(bake, desk_path(d, "out"), NULL, &d->error), &d->error);
    exi_bake_free(bake);
    check_full(desk_load(d, "out/scene.glb"));
    with_scene(state, "'version':1,'models':[{'file':'out/scene.glb'}]");
    check_full(desk_load(d, "a.json"));
}

static void mistakes_are_named(void **state)
{
#define MODEL "'version':1,'models':[{'file':'a.obj'}],"
    const char *const cases[][2] = {
        {"'models':[]", "needs \"version\": 1"},
        {"'version':1,'lamp':[]", "a.json: there is no key \"lamp\"; did you mean \"lamps\"?"},
        {MODEL "'lamps':[{},{'intesity':1}]", "lamps[1]: there is no key \"intesity\"; did you "
                                              "mean \"intensity\"?"},
        {MODEL "'lamps':[{'type':'Spot'}]", "cannot be \"Spot\"; did you mean \"spot\"?"},
        {MODEL "'lamps':[{'position':[1,2]}]", "\"position\" must be [X, Y, Z]"},
        {MODEL "'cameras':[{'target':[0,0,0]}]", "cameras[0]: it points nowhere"},
        {MODEL "'materials':{'piant':{}}", "material \"piant\"; did you mean \"paint\"?"},
        {MODEL "'materials':{'wood':{'roughness':2}}", "materials.wood: \"roughness\" must be"},
        {MODEL "'objects':{'flor':{}}", "object \"flor\"; did you mean \"floor\"?"},
        {MODEL "'objects':{'wall':{'material':'wod'}}", "did you mean \"wood\"?"},
        {MODEL "'models':[]", "duplicate object key"},
        {"'version':1,'models':[{}]", "models[0]: \"file\" is missing"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        desk_refuse(with_scene(state, cases[i][0]), "a.json", EXI_ERROR_INPUT, cases[i][1]);
    desk_refuse(with_scene(state, "'version':2,'fog':1"), "a.json", EXI_ERROR_UNSUPPORTED,
                "needs a later Exitance");
    desk_refuse(with_scene(state, "'version':1,'models':[{'file':'a.json'}]"), "a.json",
                EXI_ERROR_UNSUPPORTED, "a model must be");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(everything_is_placed_and_survives_a_bake),
        desk_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
