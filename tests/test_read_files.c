/* Files as people bring them: encodings, paths, image formats, and the formats of Assimp. */
#include "io/image/encode.h"
#include "io/image/encode_exr.h"
#include "io/image/image.h"
#include "tests/support/scene_files.h"

#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#define TRIANGLE "v 0 0 0\nv 1.5 0 0\nv 0 1 0\nf 1 2 3\n"
#define BYTES(text) ((exi_span){(const uint8_t *)(text), sizeof(text) - 1})

static void every_encoding_reads_the_same(void **state)
{
    desk *d = *state;
    const char text[] = "o caf\xe9\r\n \t\r\n" TRIANGLE;
    setlocale(LC_ALL, "de_DE.UTF-8"); /* where it is installed */
    for (size_t form = 0; form < 12; form++) {
        const size_t unit = (size_t)1 << form / 4, big = form % 2, marked = unit > 1 && form & 2;
        uint8_t file[4 * sizeof text] = {0};
        for (size_t i = 0; i < strlen(text) + marked; i++) {
            const uint32_t code = i < marked ? 0xfeff : (uint8_t)text[i - marked];
            for (size_t k = 0; k < unit; k++)
                file[i * unit + (big ? unit - 1 - k : k)] = (uint8_t)(code >> 8 * k);
        }
        desk_write(d, "a.obj", file, (strlen(text) + marked) * unit);
        assert_near(desk_load(d, "a.obj")->area, 0.75, 0);
        assert_string_equal(d->scene->objects[0].name, "caf\xc3\xa9");
    }
    setlocale(LC_ALL, "C");
}

static void paths_from_other_computers_are_found(void **state)
{
    desk *d = *state;
    assert_int_equal(mkdir(desk_path(d, "Textures"), 0700), 0);
    desk_write_png(d, "Textures/Cafe\xcc\x81 wall.PNG", 1, (const uint8_t[]){255, 0, 0, 255});
    desk_write_text(d, "a.obj", "MTLLIB D:\\old\\SET.MTL # ours\nusemtl m\n" TRIANGLE);
    const char *const paths[] = {"textures\\caf\xe9 wall.png",
                                 "\"./TEXTURES/CAF\xc3\x89 WALL.png\"",
                                 "C:\\Users\\me\\textures\\caf\xc3\xa9 wall.png",
                                 "-CLAMP ON caf\xe9 wall.png", "textures/cafe wall.png"};
    for (size_t i = 0; i < 5; i++) {
        char text[128];
        snprintf(text, sizeof text, "newmtl m\nmap_Kd %s\n", paths[i]);
        desk_write_text(d, "set.mtl", text);
        assert_int_equal(desk_load(d, "a.obj")->image_count, i < 4);
        assert_int_equal(d->warning_count, i == 4);
    }
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.strict = true;
    exi_scene *scene;
    assert_int_equal(exi_scene_load(d->path, &options, &scene, &d->error), EXI_ERROR_FILE);
    assert_holds(d->error.message, "cafe wall.png: cannot read");
}

static void smoothing_groups_share_normals(void **state)
{
    desk *d = *state;
    desk_write_text(d, "a.obj",
                    "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ns 1\nf 1 2 3\nf 1 4 2\ns 2\nf 1 3 4\n");
    const exi_scene *scene = desk_load(d, "a.obj");
    assert_vector(exi_scene_normal(scene, 0, (exi_vec2){0, 0}), 0, sqrt(0.5), sqrt(0.5));
    assert_vector(exi_scene_normal(scene, 2, (exi_vec2){0, 0}), 1, 0, 0);
}

/* Each is 2 x 2 pixels: red and green above, and blue below. */
#define TGA_SIZE "\0\0\0\0\2\0\2\0"
#define BMP_HEAD(offset, bits, packing)                                                            \
    "BM\0\0\0\0\0\0\0\0" offset "\0\0\0\x28\0\0\0\2\0\0\0\2\0\0\0\1\0" bits "\0" packing           \
    "\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
#define PALETTE "\0\0\xff\0\0\xff\0\0\xff\0\0\0"

static void tga_bmp_and_hdr_decode(void **state)
{
    desk *d = *state;
    const exi_span files[] = {
        BYTES("\0\0\x0a\0\0\0\0\0" TGA_SIZE "\x18\0\x81\xff\0\0\1\0\0\xff\0\xff\0"),
        BYTES("\0\0\2\0\0\0\0\0" TGA_SIZE "\x10\x20\0\x7c\xe0\3\x1f\0\x1f\0"),
        BYTES("\0\1\1\0\0\3\0\x20" TGA_SIZE "\x08\x20" PALETTE "\0\1\2\2"),
        BYTES(BMP_HEAD("\x36", "\x18", "\0") "\xff\0\0\xff\0\0\0\0\0\0\xff\0\xff\0"),
        BYTES(BMP_HEAD("\x42", "\4", "\0") PALETTE "\x22\0\0\0\1"),
        BYTES(BMP_HEAD("\x42", "\x08", "\1") PALETTE "\2\2\0\0\1\0\1\1\0\0"),
        BYTES("#?RADIANCE\n\n+Y 2 +X 2\n\0\0\x80\x81\1\1\1\1\x80\0\0\x81\0\x80\0\x81")};
    const float expected[] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        exi_decoded decoded;
        exi_image_decode_float(files[i], &decoded);
        require(decoded.status == EXI_OK);
        for (size_t k = 0; k < 12; k++)
            assert_near(((float *)decoded.image.pixels)[k], expected[k], 1e-6);
        exi_image_free(&decoded.image);
        for (size_t size = 0; size < files[i].size; size++) {
            exi_image_decode_float((exi_span){files[i].data, size}, &decoded);
            assert_int_not_equal(decoded.status, EXI_OK);
        }
    }
    desk_write(d, "a.tga", files[0].data, files[0].size);
    desk_write_text(d, "a.mtl", "newmtl m\nmap_Kd a.tga\n");
    desk_write_text(d, "a.obj", "mtllib a.mtl\nusemtl m\n" TRIANGLE);
    assert_vector(exi_image_pixel(desk_load(d, "a.obj")->images, 1, 0), 0, 1, 0);
}

static void skies_come_from_exr_and_hdr(void **state)
{
    desk *d = *state;
    float pixels[2][2][3] = {{{8, 4, 2}, {8, 4, 2}}, {{-1, 0, 0}, {NAN, 0, 0}}};
    exi_bytes file = {0};
    require(exi_exr_encode(&(exi_image){2, 2, EXI_IMAGE_RGB32F, pixels, NULL}, &file));
    desk_write(d, "a.exr", file.data, file.size);
    desk_write(d, "cut.exr", file.data, file.size - 4);
    exi_bytes_free(&file);
    const exi_span runs = BYTES("#?RGBE\n\n-Y 1 +X 8\n\2\2\0\x08\x88\x80\x88\x40\x88\x20\x88\x83");
    desk_write(d, "a.hdr", runs.data, runs.size);
    desk_write_text(d, "huge.hdr", "#?RGBE\n\n-Y 30000 +X 30000\n");
    assert_ok(exi_scene_create(NULL, &d->scene, &d->error), &d->error);
    for (int i = 0; i < 2; i++) {
        assert_ok(
            exi_scene_load_sky(d->scene, desk_path(d, i ? "a.hdr" : "a.exr"), 2, 0, &d->error),
            &d->error);
        assert_vector(d->scene->sky, 8, 4, 2);
        assert_int_equal(
            exi_scene_load_sky(d->scene, desk_path(d, i ? "huge.hdr" : "cut.exr"), 1, 0, &d->error),
            EXI_ERROR_INPUT);
        assert_holds(d->error.message, i ? "too short for 30000" : "cut.exr: damaged EXR");
    }
}

static desk *with_assimp(void **state)
{
#ifndef EXI_HAVE_ASSIMP
    skip();
#endif
    return *state;
}

#define PLY(format, count)                                                                         \
    "ply\nformat " format " 1.0\nelement vertex " count "\nproperty float x\nproperty float y\n"   \
    "property float z\nelement face 1\nproperty list uchar uchar vertex_indices\nend_header\n"

static void ply_and_stl(void **state)
{
    desk *d = with_assimp(state);
    desk_write_text(d, "a.ply", PLY("ascii", "4") "0 0 0\n2 0 0\n2 1 0\n0 1 0\n4 0 1 2 3\n");
    assert_near(desk_load(d, "a.ply")->area, 2, 1e-6);
    const exi_span binary = BYTES(PLY(
        "binary_big_endian", "3") "\0\0\0\0\0\0\0\0\0\0\0\0"
                                  "\x40\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x40\0\0\0\0\0\0\0\3\0\1\2");
    desk_write(d, "a.ply", binary.data, binary.size);
    assert_near(desk_load(d, "a.ply")->area, 2, 1e-6);
    desk_write_text(d, "a.ply", PLY("ascii", "2000000000") "0 0 0\n");
    desk_refuse(d, "a.ply", EXI_ERROR_INPUT, "too short for the 2000000001 elements");
    desk_write_text(d, "a.ply", PLY("ascii", "3") "0 0 0\n2 0 0\n2 1 0\n3 0 1 7\n");
    desk_refuse(d, "a.ply", EXI_ERROR_INPUT, "a vertex that is not there");
    desk_write_text(d, "a.STL",
                    "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\n"
                    "vertex 0 3 0\nendloop\nendfacet\nendsolid a\n");
    assert_near(desk_load(d, "a.STL")->area, 3, 1e-6);
    assert_vector(exi_scene_albedo(d->scene, 0, (exi_vec2){0}), 0.8, 0.8, 0.8);
}

/* Both hold a triangle in inches with Z up, whose last corner is 100 up and 200 along Y. */
static void fbx_and_collada_bring_units_and_axes(void **state)
{
    desk *d = with_assimp(state);
    desk_write_text(
        d, "a.dae",
        "<COLLADA version='1.4.1'><asset><unit meter='0.0254'/><up_axis>Z_UP</up_axis></asset>"
        "<library_geometries><geometry id='g'><mesh><source id='p'><float_array id='f' count='9'>"
        "0 0 0 1 0 0 0 200 100</float_array><technique_common><accessor source='#f' count='3' "
        "stride='3'><param name='X'/><param name='Y'/><param name='Z'/></accessor>"
        "</technique_common></source><vertices id='v'><input semantic='POSITION' source='#p'/>"
        "</vertices><triangles count='1'><input semantic='VERTEX' source='#v' offset='0'/>"
        "<p>0 1 2</p></triangles></mesh></geometry></library_geometries><library_visual_scenes>"
        "<visual_scene id='s'><node id='n'><instance_geometry url='#g'/></node></visual_scene>"
        "</library_visual_scenes><scene><instance_visual_scene url='#s'/></scene></COLLADA>");
    assert_vector(world_corner(desk_load(d, "a.dae"), 0, 2), 0, 2.54, -5.08);
    desk_write_text(
        d, "a.fbx",
        "FBXHeaderExtension: {\nFBXVersion: 7400\n}\nGlobalSettings: {\nProperties70: {\n"
        "P: \"UpAxis\", \"int\", \"\", \"\",2\nP: \"FrontAxis\", \"int\", \"\", \"\",1\n"
        "P: \"FrontAxisSign\", \"int\", \"\", \"\",-1\n"
        "P: \"UnitScaleFactor\", \"double\", \"\", \"\",2.54\n}\n}\nObjects: {\n"
        "Geometry: 1, \"Geometry::g\", \"Mesh\" {\nVertices: *9 {\na: 0,0,0,1,0,0,0,200,100\n}\n"
        "PolygonVertexIndex: *3 {\na: 0,1,-3\n}\n}\nModel: 2, \"Model::m\", \"Mesh\" {\n"
        "Version: 232\n}\n}\nConnections: {\nC: \"OO\",2,0\nC: \"OO\",1,2\n}\n");
    assert_vector(world_corner(desk_load(d, "a.fbx"), 0, 2), 0, 2.54, -5.08);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(every_encoding_reads_the_same),
        desk_test(paths_from_other_computers_are_found),
        desk_test(smoothing_groups_share_normals),
        desk_test(tga_bmp_and_hdr_decode),
        desk_test(skies_come_from_exr_and_hdr),
        desk_test(ply_and_stl),
        desk_test(fbx_and_collada_bring_units_and_axes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
