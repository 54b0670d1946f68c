#include "options/encodings.h"

#include "options/values.h"
#include "runtime/console.h"

#include <exitance/exitance.h>

static const char *encoding_name(uint32_t index)
{
    static const char *const names[] = {"float", "half", "hdr", "ktx2", "ktx2-bc6h", "ktx2-astc"};
    return index <= EXI_ENCODING_KTX2_ASTC ? names[index] : NULL;
}

static const char *png_name(uint32_t index)
{
    return index == EXI_PNG_SRGB ? "srgb" : index == EXI_PNG_RGBM ? "rgbm" : NULL;
}

static const char *embedding_name(uint32_t index)
{
    static const char *const names[] = {"auto", "hdr", "png"};
    return index <= EXI_EMBED_PNG ? names[index] : NULL;
}

/* `field` is all the options. A process reads one command line, so the points can stay here. */
static bool read_reflection_point(const cli_option *option, const char *text, void *field)
{
    static double points[EXI_MAX_REFLECTION_PROBES][3];
    exi_write_options *options = field;
    if (options->reflection_count == EXI_MAX_REFLECTION_PROBES) {
        cli_error("%s can be given at most %d times", option->name, EXI_MAX_REFLECTION_PROBES);
        return false;
    }
    options->reflection_points = points[0];
    const char *end = cli_scan_numbers(text, points[options->reflection_count++], 3);
    return (end && !*end) || cli_reject(option, text, "a point X,Y,Z, such as 0,1.5,0");
}

static bool read_reflection_size(const cli_option *option, const char *text, void *field)
{
    const uint32_t *side = field;
    return cli_read_count(option, text, field) &&
           ((*side & (*side - 1)) == 0 || cli_reject(option, text, "a power of two, such as 256"));
}

const cli_option cli_encoding_options[] = {
    {.name = "--encoding",
     .value = "KIND",
     .help = "32-bit EXR, 16-bit EXR, Radiance .hdr, or KTX2 with mipmaps beside an EXR: as half "
             "floats, or compressed for desktop or mobile GPUs. Default: float",
     .read = cli_read_choice,
     .offset = offsetof(exi_write_options, encoding),
     .choice = encoding_name},
    {.name = "--png",
     .value = "KIND",
     .help = "How lightmap_N.png fits into 8 bits. Default: srgb",
     .read = cli_read_choice,
     .offset = offsetof(exi_write_options, png),
     .choice = png_name},
    {.name = "--divide-by-pi",
     .help = "Store E / pi, as Bevy and Godot take it, and not the irradiance E",
     .offset = offsetof(exi_write_options, divide_by_pi)},
    {.name = "--embed",
     .value = "KIND",
     .help = "Whether scene.glb holds an HDR copy of each page beside its PNG. Default: auto, "
             "where 8 bits would show bands",
     .read = cli_read_choice,
     .offset = offsetof(exi_write_options, embed),
     .choice = embedding_name},
    {.name = "--meshopt",
     .help = "Compress the meshes of scene.glb with EXT_meshopt_compression",
     .offset = offsetof(exi_write_options, meshopt)},
    {.name = "--reflection-probe",
     .value = "X,Y,Z",
     .help = "A cube map of the scene from this point, for metal and gloss to reflect. May be "
             "repeated. Default: up to four points that suit the scene",
     .read = read_reflection_point},
    {.name = "--reflection-size",
     .value = "N",
     .help = "Pixels along a face of each. Default: up to 128",
     .read = read_reflection_size,
     .offset = offsetof(exi_write_options, reflection_size),
     .least = EXI_MIN_REFLECTION_SIZE,
     .most = EXI_MAX_REFLECTION_SIZE},
    {.name = "--no-reflections",
     .help = "Write no reflection probes",
     .offset = offsetof(exi_write_options, no_reflections)},
    {0},
};
