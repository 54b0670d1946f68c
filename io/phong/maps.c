/* A Phong material's maps, put where glTF wants them. */
#include "io/gltf/material.h"
#include "io/image/encode.h"
#include "io/image/encode_png.h"
#include "io/image/image.h"
#include "io/phong/phong.h"

#include <string.h>

enum {
    GREEN = 1,
    BLUE,
    ALPHA
};

/* An opacity map is a cut-out if at most this share of it is neither clear nor solid. */
static const double MOST_SOFT_EDGE = 0.25;

typedef struct map_maker {
    const exi_phong *phong;
    exi_document *document;
    exi_job *job;
    exi_status status;
} map_maker;

/* The caller frees the image, which is empty if there is none to be had. */
static exi_image decode(map_maker *maker, exi_map_kind kind)
{
    const uint32_t index = maker->phong->maps[kind].texture.image;
    exi_decoded decoded = {0};
    if (index != EXI_NONE && maker->status == EXI_OK)
        exi_image_decode(maker->document->images.items[index].content, &decoded);
    if (decoded.status != EXI_OK && decoded.status != EXI_ERROR_UNSUPPORTED)
        maker->status = exi_document_blame_image(maker->document, index, decoded.status,
                                                 decoded.cause, maker->job->error);
    return decoded.image;
}

/* The share of the pixels whose channel lies from `low` to `high`. */
static double share_within(const exi_image *image, size_t channel, int low, int high)
{
    const size_t count = (size_t)image->width * image->height;
    const uint8_t *bytes = image->pixels;
    size_t within = 0;
    for (size_t i = 0; i < count; i++)
        within += bytes[4 * i + channel] >= low && bytes[4 * i + channel] <= high;
    return (double)within / (double)count;
}

/* Stretches a channel of `from` over one of `to`, or fills that if `from` is empty. */
static void copy_channel(const exi_image *from, size_t source, exi_image *to, size_t target)
{
    const uint8_t *in = from->pixels;
    uint8_t *out = (uint8_t *)to->pixels + target;
    for (size_t y = 0; y < to->height; y++) {
        const size_t row = y * from->height / to->height * from->width;
        for (size_t x = 0; x < to->width; x++, out += 4)
            *out = in ? in[4 * (row + x * from->width / to->width) + source] : UINT8_MAX;
    }
}

/* Adds an image with the colour of `a` and, in `target`, a channel of `b`. Returns its index. */
static uint32_t join(map_maker *maker, const exi_image *a, const exi_image *b, size_t source,
                     size_t target)
{
    exi_image joined;
    exi_resources *images = &maker->document->images;
    exi_resource *file = NULL;
    if (exi_image_create(&joined, a->width > b->width ? a->width : b->width,
                         a->height > b->height ? a->height : b->height, EXI_IMAGE_RGBA8)) {
        for (size_t c = 0; c < 4; c++)
            copy_channel(c == target ? b : a, c == target ? source : c, &joined, c);
        file = exi_resources_add(images);
    }
    if (file && exi_png_encode(&joined, 1, &file->owned))
        file->content = exi_bytes_span(&file->owned);
    else
        maker->status = exi_fail_memory(maker->job->error);
    exi_image_free(&joined);
    return (uint32_t)images->count - 1;
}

static void set_opacity(map_maker *maker, exi_material *m)
{
    exi_image mask = decode(maker, EXI_MAP_OPACITY);
    if (!mask.pixels)
        return;
    const exi_texture *own = &maker->phong->maps[EXI_MAP_OPACITY].texture;
    const bool has_alpha = share_within(&mask, ALPHA, 0, UINT8_MAX - 1) > 0;
    const size_t channel = has_alpha ? ALPHA : GREEN;
    /* Exporters name the colour map again to mean its alpha, even if it has none. */
    const bool same = own->image == m->base_color_texture.image;
    if (has_alpha || !same)
        m->alpha_mode = m->alpha >= 1 && share_within(&mask, channel, 32, 223) <= MOST_SOFT_EDGE
                            ? EXI_ALPHA_MASK
                            : EXI_ALPHA_BLEND;
    if (!same) {
        exi_image color = decode(maker, EXI_MAP_DIFFUSE);
        if (!color.pixels)
            m->base_color_texture = *own;
        m->base_color_texture.image = join(maker, &color, &mask, channel, ALPHA);
        exi_image_free(&color);
    }
    exi_image_free(&mask);
}

static void set_metallic_roughness(map_maker *maker, exi_material *m)
{
    exi_image rough = decode(maker, EXI_MAP_ROUGHNESS), metal = decode(maker, EXI_MAP_METALLIC);
    if (rough.pixels || metal.pixels) {
        m->metallic_roughness_texture =
            maker->phong->maps[rough.pixels ? EXI_MAP_ROUGHNESS : EXI_MAP_METALLIC].texture;
        m->metallic_roughness_texture.image = join(maker, &rough, &metal, BLUE, BLUE);
    }
    exi_image_free(&rough);
    exi_image_free(&metal);
}

/* Half the world's files name a normal map as their bump map. It is blue where a height is grey. */
static bool holds_normals(const exi_image *image)
{
    const size_t count = (size_t)image->width * image->height;
    const uint8_t *pixel = image->pixels;
    double lead = 0;
    for (size_t i = 0; i < count; i++, pixel += 4)
        lead += pixel[BLUE] - (pixel[0] + pixel[GREEN]) / 2.0;
    return lead > 48 * (double)count; /* a flat one leads by 127 */
}

static void set_relief(map_maker *maker, exi_material *m)
{
    const exi_map *normal = &maker->phong->maps[EXI_MAP_NORMAL];
    const exi_map *bump = &maker->phong->maps[EXI_MAP_BUMP];
    exi_image image = decode(maker, EXI_MAP_BUMP);
    if (image.pixels && !holds_normals(&image)) {
        m->bump_texture = bump->texture;
        m->bump_height = EXI_BUMP_UNIT * bump->strength;
    } else if (image.pixels && normal->texture.image == EXI_NONE) {
        normal = bump;
    }
    m->normal_texture = normal->texture;
    m->normal_scale = normal->strength;
    exi_image_free(&image);
}

exi_status exi_phong_set_maps(const exi_phong *phong, exi_document *document, exi_job *job,
                              exi_material *material)
{
    map_maker maker = {phong, document, job, EXI_OK};
    material->base_color_texture = phong->maps[EXI_MAP_DIFFUSE].texture;
    material->emission_texture = phong->maps[EXI_MAP_EMISSION].texture;
    set_opacity(&maker, material);
    set_metallic_roughness(&maker, material);
    set_relief(&maker, material);
    return maker.status;
}
