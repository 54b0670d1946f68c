/* Writing a bake's folder, and reading it back. */
#include "base/random.h"
#include "io/gltf/accessor.h"
#include "io/image/image.h"
#include "tests/support/folders.h"
#include "tests/support/studio.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

enum {
    RESOLUTION = 16
};

/* A tetrahedron whose four vertices its faces share. */
static const struct {
    float positions[12];
    uint8_t indices[12], marks[16];
    char note[8];
} SHAPE = {{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1},
           {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3},
           {0, 0, 0, 7, 1, 0, 0, 7, 0, 1, 0, 7, 0, 0, 1, 7},
           "keep me"};

/* Two instances, one mirrored, of a mesh with lines, a morph target and an attribute of its own
 * that both repeat the positions. `more` may replace any member. */
static void write_shapes(desk *d, const char *more)
{
    desk_write(d, "shape.bin", &SHAPE, sizeof SHAPE);
    desk_write_png(d, "red.png", 1, (const uint8_t[]){255, 0, 0, 255});
    desk_write_gltf(
        d, "in.gltf",
        "'buffers':[{'uri':'shape.bin','byteLength':84}],'bufferViews':[{'buffer':0,'byteLength':"
        "60},"
        "{'buffer':0,'byteOffset':60,'byteLength':16,'byteStride':4},"
        "{'buffer':0,'byteOffset':76,'byteLength':8}],'accessors':["
        "{'bufferView':0,'componentType':5126,'count':4,'type':'VEC3'},"
        "{'bufferView':0,'byteOffset':48,'componentType':5121,'count':12,'type':'SCALAR'},"
        "{'bufferView':1,'componentType':5121,'count':4,'type':'VEC3'},"
        "{'bufferView':0,'componentType':5126,'count':2,'type':'VEC3'}],"
        "'images':[{'uri':'red.png'}],'textures':[{'source':0}],"
        "'materials':[{'name':'clay','pbrMetallicRoughness':{'baseColorFactor':[0.5,0.4,0.3,1]}}],"
        "'meshes':[{'name':'shape','primitives':[{'attributes':{'POSITION':3},'mode':1},"
        "{'attributes':{'POSITION':0,'_MARK':2},'indices':1,'material':0,"
        "'targets':[{'POSITION':0}]}]}],'scenes':[{'nodes':[0]}],"
        "'nodes':[{'name':'pair','children':[1,2],'extras':{'a':[1,'b']}},{'mesh':0},"
        "{'mesh':0,'scale':[-2,1,1],'translation':[-1,0,0]}],'extensionsUsed':['ACME_note'],"
        "'extensions':{'ACME_note':{'data':2}}%s",
        more);
}

/* `texel_size` 0 gives one page. */
static exi_bake *bake_under_sky(exi_scene *scene, float texel_size)
{
    exi_error error;
    assert_ok(exi_scene_set_sky(scene, (const float[]){1, 2, 3}, &error), &error);
    exi_bake_options options = tiny_bake_options();
    options.texel_size = texel_size;
    exi_bake *bake;
    assert_ok(exi_bake_scene(scene, &options, &bake, &error), &error);
    return bake;
}

static exi_status write_to(desk *d, const exi_bake *bake, const char *folder, uint32_t threads)
{
    exi_write_options options;
    exi_write_options_init(&options, sizeof options);
    options.threads = threads;
    return exi_bake_write(bake, desk_path(d, folder), &options, &d->error);
}

static const exi_document *document_of(const exi_scene *scene)
{
    return scene->source;
}

static json_t *member(const exi_scene *scene, const char *list, size_t index)
{
    return json_array_get(json_object_get(document_of(scene)->json, list), index);
}

static size_t count_of(const exi_scene *scene, const char *list)
{
    return json_array_size(json_object_get(document_of(scene)->json, list));
}

static uint32_t index_in(const json_t *object, const char *key)
{
    return exi_json_index(json_object_get(object, key), SIZE_MAX);
}

static uint32_t find_triangle(const exi_scene *scene, const exi_scene *copy, uint32_t triangle)
{
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        float distance = 0;
        for (int k = 0; k < 3; k++)
            distance += exi_distance(world_corner(scene, t, k), world_corner(copy, triangle, k));
        if (distance < 1e-5f)
            return t;
    }
    fail_msg("triangle %u of the copy is not in the scene", triangle);
    abort();
}

/* Each triangle of the copy must find its light as an engine would: through TEXCOORD_1, and its
 * material's PNG and intensity. */
static void check_light(const exi_bake *bake, const exi_scene *copy)
{
    assert_int_equal(copy->triangle_count, bake->scene->triangle_count);
    for (uint32_t t = 0; t < copy->triangle_count; t++) {
        const uint32_t twin = find_triangle(bake->scene, copy, t);
        const exi_vec2 *uvs = bake->atlas.uvs[twin];
        const exi_vec2 middle = {0.3f, 0.3f};
        const exi_vec3 albedo = exi_scene_albedo(bake->scene, twin, middle);
        const exi_vec3 emission = exi_scene_emission(bake->scene, 2 * twin, middle);
        assert_vector(exi_scene_albedo(copy, t, middle), albedo.x, albedo.y, albedo.z);
        assert_vector(exi_scene_emission(copy, 2 * t, middle), emission.x, emission.y, emission.z);
        const json_t *material =
            member(copy, "materials", copy->objects[copy->triangles[t].object].material);
        const json_t *lightmap = exi_json_find(material, "extensions", "MOZ_lightmap", NULL);
        if (bake->scene->objects[bake->scene->triangles[twin].object].shadows_only) {
            assert_null(lightmap);
            continue;
        }
        for (int k = 0; k < 3; k++)
            assert_memory_equal(&copy->uvs[1][copy->triangles[t].vertex[k]], &uvs[k], sizeof *uvs);
        assert_int_equal(index_in(lightmap, "texCoord"), 1);
        const uint32_t image =
            index_in(member(copy, "textures", index_in(lightmap, "index")), "source");
        exi_decoded png;
        exi_image_decode(document_of(copy)->images.items[image].content, &png);
        require(png.status == EXI_OK);
        const float intensity = (float)json_number_value(json_object_get(lightmap, "intensity"));
        const exi_vec2 uv = exi_barycentric_2d(uvs, (exi_vec2){0.3f, 0.3f});
        const exi_vec3 shown = exi_image_bilinear(&png.image, uv, EXI_WRAP_CLAMP, EXI_WRAP_CLAMP);
        const exi_vec3 baked = exi_image_bilinear(&bake->pages[bake->atlas.page[twin]], uv,
                                                  EXI_WRAP_CLAMP, EXI_WRAP_CLAMP);
        /* Half an sRGB step is at most 0.45 % of white. */
        for (int c = 0; c < 3; c++)
            assert_near(exi_axis(shown, c) * intensity, exi_axis(baked, c), 0.0046 * intensity);
        exi_image_free(&png.image);
    }
}

/* Writes and checks a bake of `scene`, frees both, and returns the copy. */
static const exi_scene *round_trip(desk *d, exi_scene *scene, float texel_size, const char *folder)
{
    if (d->scene == scene)
        d->scene = NULL;
    exi_bake *bake = bake_under_sky(scene, texel_size);
    assert_ok(write_to(d, bake, folder, 1), &d->error);
    char name[64];
    snprintf(name, sizeof name, "%s/scene.glb", folder);
    const exi_scene *copy = desk_load(d, name);
    assert_int_equal(d->warning_count, 0);
    check_light(bake, copy);
    exi_bake_free(bake);
    exi_scene_free(scene);
    return copy;
}

static const exi_scene *bake_file(desk *d, const char *name, float texel_size, const char *folder)
{
    desk_load(d, name);
    return round_trip(d, d->scene, texel_size, folder);
}

static void check_attributes_follow(exi_item primitive)
{
    const exi_item attributes = exi_item_child(primitive, "attributes");
    exi_item target = primitive;
    target.json = json_array_get(exi_item_array(primitive, "targets"), 0);
    exi_accessor positions, marks, moves;
    require(exi_accessor_open(exi_item_link(attributes, "POSITION", "accessors"), &positions));
    require(exi_accessor_open(exi_item_link(attributes, "_MARK", "accessors"), &marks));
    require(exi_accessor_open(exi_item_link(target, "POSITION", "accessors"), &moves));
    assert_in_range(positions.count, 5, 12);
    assert_int_equal(marks.stride, 4);
    for (size_t i = 0; i < 3 * (size_t)positions.count; i++) {
        const float expected = exi_accessor_value(&positions, i / 3, i % 3);
        assert_near(exi_accessor_value(&marks, i / 3, i % 3), expected, 0);
        assert_near(exi_accessor_value(&moves, i / 3, i % 3), expected, 0);
    }
    double bounds[3] = {0};
    exi_item_numbers(exi_item_link(target, "POSITION", "accessors"), "max", 3, bounds);
    assert_vector(exi_direction(bounds), 1, 1, 1);
    assert_true(exi_item_require(attributes, "TEXCOORD_0"));
}

static void the_file_keeps_all_but_its_old_triangles(void **state)
{
    desk *d = *state;
    write_shapes(d, "");
    const exi_scene *copy = bake_file(d, "in.gltf", 0, "out/deep");
    exi_reader reader = {document_of(copy), NULL, EXI_OK};
    assert_int_equal(count_of(copy, "meshes"), 2);
    for (uint32_t i = 0; i < 2; i++) {
        const exi_item mesh = exi_reader_item(&reader, "meshes", i);
        assert_string_equal(exi_item_text(mesh, "name"), "shape");
        assert_int_equal(exi_item_whole(exi_item_primitive(mesh, 0), "mode", 4), 1);
        check_attributes_follow(exi_item_primitive(mesh, 1));
    }
    assert_int_equal(json_array_size(exi_json_find(member(copy, "nodes", 0), "extras", "a", NULL)),
                     2);
    assert_string_equal(exi_view_content(exi_reader_item(&reader, "bufferViews", 2)).data,
                        "keep me");
    exi_bytes red = desk_read(d, "red.png");
    assert_memory_equal(reader.document->images.items[0].content.data, red.data, red.size);
    exi_bytes_free(&red);

    /* The lines' accessor and five for each instance; a view for each, two images and the note. */
    assert_int_equal(count_of(copy, "accessors"), 11);
    assert_int_equal(count_of(copy, "bufferViews"), 14);
    size_t total = 0;
    for (uint32_t i = 0; i < 14; i++) {
        const exi_item view = exi_reader_item(&reader, "bufferViews", i);
        assert_int_equal(exi_item_whole(view, "byteOffset", 0) % 4, 0);
        total += (exi_view_content(view).size + 3) / 4 * 4;
    }
    assert_int_equal(total, reader.document->buffers.items[0].content.size);
}

static void baking_a_bake_replaces_its_lightmaps(void **state)
{
    desk *d = *state;
    write_shapes(d, "");
    bake_file(d, "in.gltf", 0.2f, "first");
    const exi_scene *copy = bake_file(d, "first/scene.glb", 0, "second");
    assert_int_equal(count_of(copy, "images"), 2);
    assert_int_equal(count_of(copy, "textures"), 2);
    assert_int_equal(count_of(copy, "samplers"), 1);
}

static void a_texture_keeps_its_uv_set_and_another_scene_its_mesh(void **state)
{
    desk *d = *state;
    write_shapes(d, ",'materials':[{'extensions':{'ACME_fur':{'map':{'index':0,'texCoord':1}}}}],"
                    "'images':[{'uri':'gone.png'}],'nodes':[{'mesh':0},{'mesh':0}],"
                    "'scenes':[{'nodes':[0]},{'nodes':[1]}]");
    desk_load(d, "in.gltf");
    exi_bake *bake = bake_under_sky(d->scene, 0);
    assert_ok(write_to(d, bake, "out", 1), &d->error);
    exi_bake_free(bake);
    const exi_scene *copy = desk_load(d, "out/scene.glb");
    assert_int_equal(d->warning_count, 0);
    assert_int_equal(index_in(member(copy, "nodes", 1), "mesh"), 0);
    assert_int_equal(index_in(member(copy, "accessors", 0), "count"), 4);
    assert_null(exi_json_find(member(copy, "materials", 0), "extensions", "MOZ_lightmap", NULL));
    const json_t *lit = member(copy, "materials", copy->objects[0].material);
    assert_int_equal(index_in(exi_json_find(lit, "extensions", "MOZ_lightmap", NULL), "texCoord"),
                     2);
    const json_t *primitive =
        json_array_get(json_object_get(member(copy, "meshes", 1), "primitives"), 1);
    assert_non_null(exi_json_find(primitive, "attributes", "TEXCOORD_2", NULL));
}

static void an_obj_keeps_its_materials(void **state)
{
    desk *d = *state;
    desk_write_png(d, "green.png", 1, (const uint8_t[]){0, 255, 0, 255});
    desk_write_text(d, "a.mtl", "newmtl glow\xff\nKe 17 12 4\nKd 0.5\nmap_Kd green.png\n");
    desk_write_text(d, "\xfe.obj",
                    "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nusemtl glow\xff\nf 1 2 3\n"
                    "g bare\nusemtl\nf 1 4 2");
    const exi_scene *copy = bake_file(d, "\xfe.obj", 0, "out");
    assert_string_equal(exi_scene_material(copy, 0)->name, "glow\xc3\xbf");
    assert_vector(exi_scene_emission(copy, 0, (exi_vec2){0}), 17, 12, 4);
    assert_vector(exi_scene_albedo(copy, 0, (exi_vec2){0}), 0, 0.5, 0);
    const json_t *factor = json_object_get(member(copy, "materials", 0), "emissiveFactor");
    assert_near(json_number_value(json_array_get(factor, 0)), 1, 0);

    exi_bytes text = desk_read(d, "out/report.json");
    json_t *report = json_loads((const char *)text.data, 0, NULL);
    require(report);
    assert_int_equal(index_in(report, "format_version"), 1);
    assert_string_equal(json_string_value(json_object_get(report, "exitance_version")),
                        exi_version());
    assert_holds(json_string_value(exi_json_find(report, "scene", "name", NULL)), "\xc3\xbe.obj");
    assert_int_equal(index_in(json_object_get(report, "scene"), "triangles"), 2);
    assert_int_equal(index_in(json_object_get(report, "bake"), "resolution"), RESOLUTION);
    assert_true(json_array_size(exi_json_find(report, "timings", "stages", NULL)) > 0);
    json_decref(report);
    exi_bytes_free(&text);
}

static void a_scene_from_memory_is_written_whole(void **state)
{
    desk *d = *state;
    studio s = studio_open(RESOLUTION);
    exi_material glow;
    exi_material_init(&glow, sizeof glow);
    glow.emission[0] = glow.emission[1] = 0.5f;
    assert_ok(exi_scene_add_image(s.scene, 1, 1, EXI_PIXELS_RGBA32F, (const float[]){6, 0, 6, 1},
                                  &glow.emission_texture.image, NULL),
              NULL);
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    assert_ok(exi_scene_add_material(s.scene, &glow, &mesh.material, NULL), NULL);
    assert_ok(exi_scene_add_mesh(s.scene, &mesh, NULL), NULL);
    mesh.positions = SHAPE.positions;
    mesh.vertex_count = 3;
    mesh.triangle_count = 1;
    mesh.transform[0] = -1;
    assert_ok(exi_scene_add_mesh(s.scene, &mesh, NULL), NULL);
    studio_floor(&s, EXI_NONE, 3);
    studio_lamp(&s, EXI_LAMP_SPOT, exi_v3(1, 4, 1), exi_v3(0.6f, -0.8f, 0), 5);
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    camera.position[2] = 4;
    camera.forward[0] = 1;
    assert_ok(exi_scene_add_camera(s.scene, &camera, NULL), NULL);
    studio_commit(&s);

    const exi_scene *copy = round_trip(d, s.scene, 0, "out");
    require(copy->lamp_count == 1 && copy->camera_count == 1);
    assert_vector(exi_scene_emission(copy, 0, (exi_vec2){0}), 3, 0, 0);
    assert_vector(exi_direction(copy->lamps[0].position), 1, 4, 1);
    assert_vector(exi_direction(copy->lamps[0].direction), 0.6, -0.8, 0);
    assert_vector(exi_load3(copy->lamps[0].intensity), 5, 5, 5);
    assert_vector(exi_direction(copy->cameras[0].forward), sqrt(0.5), 0, -sqrt(0.5));
}

static float draw(uint64_t *key, float low, float high)
{
    *key = exi_subseed(*key, 0);
    return low + (high - low) * exi_fraction((uint32_t)*key);
}

/* Loose triangles of a random material, under a transform that may shear and mirror them. */
static void add_random_mesh(exi_scene *scene, uint64_t *key, bool shadows_only)
{
    exi_material material;
    exi_material_init(&material, sizeof material);
    for (int c = 0; c < 3; c++) {
        material.base_color[c] = draw(key, 0, 0.9f);
        material.emission[c] = fmaxf(draw(key, -9, 3), 0);
    }
    exi_mesh mesh;
    exi_mesh_init(&mesh, sizeof mesh);
    assert_ok(exi_scene_add_material(scene, &material, &mesh.material, NULL), NULL);
    float positions[9 * 6];
    for (size_t i = 0; i < sizeof positions / sizeof *positions; i++)
        positions[i] = draw(key, -0.5f, 0.5f);
    for (int i = 0; i < 15; i++)
        mesh.transform[i] = i % 4 == 3 ? 0 : draw(key, -1, 1);
    mesh.positions = positions;
    mesh.triangle_count = (uint32_t)draw(key, 2, 7);
    mesh.vertex_count = 3 * mesh.triangle_count;
    mesh.shadows_only = shadows_only;
    assert_ok(exi_scene_add_mesh(scene, &mesh, NULL), NULL);
}

static void random_scenes_read_back_the_same(void **state)
{
    desk *d = *state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        uint64_t key = seed;
        exi_scene *scene;
        assert_ok(exi_scene_create("random", &scene, NULL), NULL);
        for (int i = 0; i < 4; i++)
            add_random_mesh(scene, &key, i == 1);
        exi_camera camera;
        exi_camera_init(&camera, sizeof camera);
        camera.aspect = 4;
        assert_ok(exi_scene_add_camera(scene, &camera, NULL), NULL);
        assert_ok(exi_scene_commit(scene, NULL), NULL);
        exi_bake *bake = bake_under_sky(scene, seed % 2 ? 0.15f : 0), *loaded;
        assert_ok(write_to(d, bake, "out", 1), &d->error);
        check_light(bake, desk_load(d, "out/scene.glb"));

        assert_ok(exi_bake_load(scene, desk_path(d, "out"), NULL, &loaded, &d->error), &d->error);
        for (uint32_t t = 0; t < scene->triangle_count; t++) {
            float uvs[2][6] = {{0}};
            assert_int_equal(exi_bake_triangle_uvs(loaded, t, uvs[0]),
                             exi_bake_triangle_uvs(bake, t, uvs[1]));
            if (exi_scene_is_mapped(scene, t))
                assert_memory_equal(uvs[0], uvs[1], sizeof *uvs);
        }
        exi_bake_free(loaded);
        exi_bake_free(bake);
        exi_scene_free(scene);
    }
}

static void check_same_bakes(desk *d, const char *first, const char *second)
{
    assert_int_equal(desk_count_files(d, first), desk_count_files(d, second));
    const char *const names[] = {"scene.glb", "lightmap_0.exr", "lightmap_0.png", "preview.png",
                                 "report.json"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        exi_bytes files[2];
        for (int k = 0; k < 2; k++) {
            char name[64];
            snprintf(name, sizeof name, "%s/%s", k ? second : first, names[i]);
            files[k] = desk_read(d, name);
        }
        assert_int_equal(files[0].size, files[1].size);
        assert_memory_equal(files[0].data, files[1].data, files[0].size);
        exi_bytes_free(&files[0]);
        exi_bytes_free(&files[1]);
    }
}

static void pages_come_and_go_and_other_files_stay(void **state)
{
    desk *d = *state;
    write_shapes(d, ",'meshes':[{'primitives':[{'attributes':{'POSITION':0},'indices':1}]}]");
    const exi_scene *copy = bake_file(d, "in.gltf", 0.2f, "out");
    const size_t pages = count_of(copy, "images") - 1;
    assert_true(pages > 1 && copy->object_count > 2);
    const size_t layer_files = 4; /* the lightmap twice, the ambient light and the error */
    assert_int_equal(desk_count_files(d, "out"), 3 + layer_files * pages);
    assert_vector(exi_scene_albedo(copy, 0, (exi_vec2){0}), 0.8, 0.8, 0.8);

    desk_write_text(d, "out/notes.txt", "mine");
    desk_write_text(d, "out/lightmap_99.png", "mine too");
    bake_file(d, "in.gltf", 0, "out");
    assert_int_equal(desk_count_files(d, "out"), 3 + layer_files + 2);
}

static bool cancel_at_the_end(void *user, const char *stage, double done)
{
    (void)user;
    return strcmp(stage, "write") != 0 || done < 1;
}

static void a_failure_leaves_the_old_bake(void **state)
{
    desk *d = *state;
    write_shapes(d, "");
    desk_load(d, "in.gltf");
    exi_bake *bake = bake_under_sky(d->scene, 0);
    assert_ok(write_to(d, bake, "out", 1), &d->error);
    assert_ok(write_to(d, bake, "twin", 3), &d->error);
    check_same_bakes(d, "out", "twin");
    exi_bake_free(bake);

    bake = bake_under_sky(d->scene, 0.2f);
    exi_write_options options;
    exi_write_options_init(&options, sizeof options);
    options.monitor.progress = cancel_at_the_end;
    assert_int_equal(exi_bake_write(bake, desk_path(d, "out"), &options, NULL),
                     EXI_ERROR_CANCELLED);

    /* A limit on the size of files stands for a full disk. */
    struct rlimit limit;
    require(getrlimit(RLIMIT_FSIZE, &limit) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    require(setrlimit(RLIMIT_FSIZE, &(struct rlimit){2000, limit.rlim_max}) == 0);
    const exi_status status = write_to(d, bake, "out", 1);
    require(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    assert_int_equal(status, EXI_ERROR_FILE);
    assert_holds(d->error.message, "cannot write");

    assert_int_equal(write_to(d, bake, "in.gltf/out", 1), EXI_ERROR_FILE);
    assert_holds(d->error.message, "in.gltf/out: cannot make the folder");
    require(mkdir(desk_path(d, "preview.png"), 0777) == 0);
    assert_int_equal(write_to(d, bake, ".", 1), EXI_ERROR_FILE);
    assert_holds(d->error.message, "preview.png: a folder has this name");
    exi_bake_free(bake);

    desk_load(d, "out/scene.glb");
    bake = bake_under_sky(d->scene, 0);
    assert_int_equal(write_to(d, bake, "twin/../out", 1), EXI_ERROR_FILE);
    assert_holds(d->error.message, "out/scene.glb: the scene was read from this file");
    exi_bake_free(bake);
    check_same_bakes(d, "out", "twin");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(the_file_keeps_all_but_its_old_triangles),
        desk_test(baking_a_bake_replaces_its_lightmaps),
        desk_test(a_texture_keeps_its_uv_set_and_another_scene_its_mesh),
        desk_test(an_obj_keeps_its_materials),
        desk_test(a_scene_from_memory_is_written_whole),
        desk_test(random_scenes_read_back_the_same),
        desk_test(pages_come_and_go_and_other_files_stay),
        desk_test(a_failure_leaves_the_old_bake),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
