/* Files that are fit to ship: KTX2 pages, the HDR page inside scene.glb, and meshopt. What we
 * encode is read back by decoders that we did not write. */
#include "engine/raster/raster.h"
#include "engine/render/baked.h"
#include "io/gltf/accessor.h"
#include "io/image/image.h"
#include "tests/support/folders.h"
#include "tests/support/tools.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char CORNELL[] = EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb",
                  GALLERY[] = EXI_SOURCE_DIR "/examples/scenes/gallery.gltf",
                  DIM_ROOM[] = DATA_PATH("engines/dim_room.obj"),
                  KTX2[] = EXI_SOURCE_DIR "/loaders/test/ktx2.js";

enum {
    SIDE = 128
};

static exi_bake *bake_file(desk *d, const char *path, uint32_t padding)
{
    exi_scene_free(d->scene);
    assert_ok(exi_scene_load(path, NULL, &d->scene, &d->error), &d->error);
    exi_bake_options options = tiny_bake_options();
    options.resolution = SIDE;
    options.padding = padding;
    exi_bake *bake = NULL;
    assert_ok(exi_bake_scene(d->scene, &options, &bake, &d->error), &d->error);
    return bake;
}

static void write_as(desk *d, const exi_bake *bake, exi_encoding encoding)
{
    const exi_write_options options = {
        .size = sizeof options, .threads = 2, .monitor = desk_monitor(d), .encoding = encoding};
    assert_ok(exi_bake_write(bake, desk_path(d, "out"), &options, &d->error), &d->error);
}

static float from_half(uint16_t bits)
{
    const int exponent = bits >> 10;
    return exponent ? ldexpf((float)(1024 + (bits & 1023)), exponent - 25) : ldexpf(bits, -24);
}

/* Reads a level that ktx2.js has unpacked. False if there is none. */
static bool read_halves(desk *d, uint32_t level, exi_image *image)
{
    char name[64];
    snprintf(name, sizeof name, "out/lightmap_0.ktx2.%u", level);
    if (access(name, F_OK) != 0)
        return false;
    exi_bytes file = desk_read(d, name);
    require(exi_image_create(image, SIDE >> level, SIDE >> level, EXI_IMAGE_RGB32F));
    for (size_t i = 0; i < 3 * (size_t)image->width * image->width; i++)
        ((float *)image->pixels)[i] = from_half(((const uint16_t *)file.data)[i / 3 * 4 + i % 3]);
    exi_bytes_free(&file);
    return true;
}

typedef struct mismatch {
    double mean, worst;
} mismatch;

/* Of a page from the bake's own, as a share of the light at each of many points, rims included. */
static mismatch compare(const exi_bake *bake, const exi_image *page, float intensity)
{
    const int steps = 12;
    mismatch off = {0};
    double count = 0;
    for (uint32_t t = 0; t < bake->scene->triangle_count; t++)
        for (int i = 0; i <= steps; i++)
            for (int k = 0; i + k <= steps; k++) {
                const exi_vec2 at = {(float)i / (float)steps, (float)k / (float)steps};
                const exi_vec3 right = exi_baked_irradiance(bake, exi_side(t, false), at);
                const exi_vec3 read = exi_baked_layer(bake, page, exi_side(t, false), at);
                if (exi_length(right) < 1e-4f)
                    continue;
                const double share =
                    exi_distance(exi_scale(read, intensity), right) / exi_length(right);
                off.mean += share;
                off.worst = fmax(off.worst, share);
                count++;
            }
    off.mean /= count;
    print_message("off by %.2f %% on average, and %.2f %% at worst\n", 100 * off.mean,
                  100 * off.worst);
    return off;
}

static void need_ktx_parse(desk *d)
{
    need_packages("loaders");
    need_program(d, "node");
}

static void a_lossless_page_has_the_bits_of_its_exr(void **state)
{
    desk *d = *state;
    need_ktx_parse(d);
    exi_bake *bake = bake_file(d, CORNELL, 0);
    write_as(d, bake, EXI_ENCODING_KTX2);
    expect_tool("node", KTX2, "out/lightmap_0.ktx2", "VK_FORMAT_R16G16B16A16_SFLOAT", "1");
    exi_image page = {0}, exr;
    require(read_halves(d, 0, &page));
    assert_ok(exi_image_read_float("out/lightmap_0.exr", NULL, &exr, &d->error), &d->error);
    assert_memory_equal(page.pixels, exr.pixels, exi_image_bytes(&exr));
    exi_image_free(&page);
    exi_image_free(&exr);
    assert_false(read_halves(d, 1, &page)); /* without padding, a mipmap would bleed */
    exi_bake_free(bake);
}

static void paint_span(void *context, int32_t y, int32_t x0, int32_t x1)
{
    const exi_vec3 *color = ((void **)context)[1];
    for (int32_t x = x0; x < x1; x++)
        ((exi_vec3 *)((void **)context)[0])[y * SIDE + x] = *color;
}

/* Each chart gets its own level, too bright for halves, and the gutters a brighter one. */
static void mipmaps_keep_charts_apart(void **state)
{
    desk *d = *state;
    need_ktx_parse(d);
    exi_bake *bake = bake_file(d, CORNELL, 7);
    for (int i = 0; i < SIDE * SIDE; i++)
        ((exi_vec3 *)bake->pages->pixels)[i] = exi_v3(0x1p20f, 0, 0);
    for (uint32_t t = 0; t < bake->atlas.faces.count; t++) {
        exi_vec2 corners[3];
        exi_atlas_corners(&bake->atlas, t, corners);
        exi_vec3 color = exi_v3(0, ldexpf(1, (int)bake->atlas.chart[t] % 20), 1);
        exi_raster_triangle(corners, 1, (exi_rect){0, 0, SIDE, SIDE}, paint_span,
                            (void *[]){bake->pages->pixels, &color});
    }
    write_as(d, bake, EXI_ENCODING_KTX2);
    assert_holds(d->warnings, "multiply it by 64");
    expect_tool("node", KTX2, "out/lightmap_0.ktx2", "VK_FORMAT_R16G16B16A16_SFLOAT", "1");
    uint32_t level = 0;
    for (exi_image page; read_halves(d, level, &page); level++) {
        assert_near(compare(bake, &page, 64).worst, 0, 0.02);
        exi_image_free(&page);
    }
    assert_int_equal(level, 3);
    exi_bake_free(bake);
}

/* Puts a header before the first level's blocks, and has a tool turn that into page.exr. */
static void check_blocks(desk *d, const exi_bake *bake, exi_span header, const char *name,
                         const char *const *decoder)
{
    exi_bytes blocks = desk_read(d, "out/lightmap_0.ktx2.0"), file = {0};
    require(exi_bytes_append(&file, header.data, header.size) &&
            exi_bytes_append(&file, blocks.data, (size_t)SIDE * SIDE));
    desk_write(d, name, file.data, file.size);
    expect_tool_with(decoder);
    exi_image page;
    assert_ok(exi_image_read_float("page.exr", NULL, &page, &d->error), &d->error);
    assert_near(compare(bake, &page, 1).mean, 0, 0.03);
    exi_image_free(&page);
    exi_bytes_free(&blocks);
    exi_bytes_free(&file);
}

static void openimageio_decodes_bc6h(void **state)
{
    desk *d = *state;
    need_ktx_parse(d);
    need_program(d, "oiiotool");
    exi_bake *bake = bake_file(d, CORNELL, 3);
    write_as(d, bake, EXI_ENCODING_KTX2_BC6H);
    expect_tool("node", KTX2, "out/lightmap_0.ktx2", "VK_FORMAT_BC6H_UFLOAT_BLOCK", "133");
    /* "DDS ", its header with the format "DX10", and a 2D texture of BC6H_UF16. */
    const uint32_t dds[37] = {
        0x20534444, 124,        0x81007,       SIDE,      SIDE, SIDE * SIDE, [19] = 32,
        4,          0x30315844, [27] = 0x1000, [32] = 95, 3,    0,           1};
    check_blocks(d, bake, (exi_span){(const uint8_t *)dds, sizeof dds}, "page.dds",
                 (const char *const[]){"oiiotool", "page.dds", "-o", "page.exr", NULL});
    exi_bake_free(bake);
}

static void astcenc_decodes_astc(void **state)
{
    desk *d = *state;
#ifndef EXI_HAVE_ASTCENC
    skip_unless(false, "this build has no astcenc");
#endif
    need_ktx_parse(d);
    need_program(d, "astcenc");
    exi_bake *bake = bake_file(d, CORNELL, 3);
    write_as(d, bake, EXI_ENCODING_KTX2_ASTC);
    expect_tool("node", KTX2, "out/lightmap_0.ktx2", "VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK_EXT", "162");
    const uint8_t astc[16] = {0x13, 0xab, 0xa1, 0x5c, 4, 4, 1, SIDE, 0, 0, SIDE, 0, 0, 1};
    check_blocks(d, bake, (exi_span){astc, sizeof astc}, "page.astc",
                 (const char *const[]){"astcenc", "-dh", "page.astc", "page.exr", "-silent", NULL});
    exi_bake_free(bake);
}

/* Also runs the encoders under the sanitizers, on a page that is not whole blocks. */
static void a_later_bake_removes_the_ktx2_pages(void **state)
{
    desk *d = *state;
    require(chdir(d->folder) == 0);
    expect_exitance("bake", CORNELL, "-o", "out", "--quality=draft", "--patches=50",
                    "--resolution=62", "--encoding=ktx2-bc6h");
#ifdef EXI_HAVE_ASTCENC
    expect_exitance("bake", CORNELL, "-o", "out", "--quality=draft", "--patches=50",
                    "--resolution=48", "--encoding=ktx2-astc");
#endif
    assert_int_equal(access("out/lightmap_0.ktx2", F_OK), 0);
    expect_exitance("bake", CORNELL, "-o", "out", "--quality=draft", "--patches=50",
                    "--resolution=32");
    assert_int_not_equal(access("out/lightmap_0.ktx2", F_OK), 0);
}

/* Decodes image `index` of the desk's scene, and compares it with the bake. */
static mismatch compare_embedded(const desk *d, const exi_bake *bake, uint32_t index)
{
    const exi_document *document = d->scene->source;
    const json_t *material = json_array_get(json_object_get(document->json, "materials"), 0);
    exi_decoded page;
    exi_reader reader = {document, NULL, EXI_OK};
    const exi_item image = exi_reader_item(&reader, "images", index);
    exi_image_decode_float(exi_view_content(exi_item_link(image, "bufferView", "bufferViews")),
                           &page);
    require(page.status == EXI_OK);
    const mismatch off = compare(bake, &page.image,
                                 (float)json_number_value(exi_json_find(
                                     material, "extensions", "MOZ_lightmap", "intensity", NULL)));
    exi_image_free(&page.image);
    return off;
}

static void a_dim_room_beside_sunlit_ground_gets_an_hdr_page(void **state)
{
    desk *d = *state;
    require(chdir(d->folder) == 0);
    expect_exitance("bake", DIM_ROOM, "-o", "out", "--quality=draft", "--patches=200",
                    "--resolution=64", "--sky=1,1,1", "--sun=1,2,0.2:30,30,30");
    const exi_document *document = desk_load(d, "out/scene.glb")->source;
    const json_t *texture = json_array_get(json_object_get(document->json, "textures"), 0);
    assert_int_equal(json_integer_value(
                         exi_json_find(texture, "extensions", "MOZ_texture_rgbe", "source", NULL)),
                     1);
    exi_bake *bake = NULL;
    assert_ok(exi_bake_load(d->scene, "out", NULL, &bake, &d->error), &d->error);
    assert_true(compare_embedded(d, bake, 0).mean > 0.02);
    assert_near(compare_embedded(d, bake, 1).worst, 0, 0.005);
    exi_bake_free(bake);

    /* Baked again, it has neither the old pages nor, if asked, a new HDR one. */
    expect_exitance("bake", "out/scene.glb", "-o", "again", "--quality=draft", "--patches=200",
                    "--resolution=64", "--sky=1,1,1", "--embed=png");
    document = desk_load(d, "again/scene.glb")->source;
    assert_int_equal(document->images.count, 1);
}

static void meshopt_shrinks_the_file_and_keeps_the_scene(void **state)
{
    desk *d = *state;
#ifndef EXI_HAVE_MESHOPT
    skip_unless(false, "this build has no meshoptimizer");
#endif
    require(chdir(d->folder) == 0);
    exi_bake *bake = bake_file(d, GALLERY, 0), *back = NULL;
    exi_write_options options = {.size = sizeof options, .threads = 1, .embed = EXI_EMBED_PNG};
    assert_ok(exi_bake_write(bake, "plain", &options, &d->error), &d->error);
    options.meshopt = true;
    assert_ok(exi_bake_write(bake, "small", &options, &d->error), &d->error);
    exi_bytes plain = desk_read(d, "plain/scene.glb"), small = desk_read(d, "small/scene.glb");
    print_message("%zu bytes become %zu\n", plain.size, small.size);
    assert_true(small.size < plain.size * 3 / 4);
    /* Loading refuses a triangle that has moved. */
    assert_ok(exi_bake_load(d->scene, "small", NULL, &back, &d->error), &d->error);
    for (uint32_t t = 0; t < d->scene->triangle_count; t++) {
        float right[6], read[6];
        assert_int_equal(exi_bake_triangle_uvs(back, t, read),
                         exi_bake_triangle_uvs(bake, t, right));
        for (int i = 0; i < 6; i++)
            assert_near(read[i], right[i], 1e-5);
    }
    exi_bytes_free(&plain);
    exi_bytes_free(&small);
    exi_bake_free(back);
    exi_bake_free(bake);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(a_lossless_page_has_the_bits_of_its_exr),
        desk_test(mipmaps_keep_charts_apart),
        desk_test(openimageio_decodes_bc6h),
        desk_test(astcenc_decodes_astc),
        desk_test(a_later_bake_removes_the_ktx2_pages),
        desk_test(a_dim_room_beside_sunlit_ground_gets_an_hdr_page),
        desk_test(meshopt_shrinks_the_file_and_keeps_the_scene),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
