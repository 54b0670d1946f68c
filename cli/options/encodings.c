#include "options/encodings.h"

#include <exitance/exitance.h>

static const char *encoding_name(uint32_t index)
{
    static const char *const names[] = {"float", "half", "hdr"};
    return index <= EXI_ENCODING_HDR ? names[index] : NULL;
}

static const char *png_name(uint32_t index)
{
    return index == EXI_PNG_SRGB ? "srgb" : index == EXI_PNG_RGBM ? "rgbm" : NULL;
}

const cli_option cli_encoding_options[] = {
    {.name = "--encoding",
     .value = "KIND",
     .help = "32-bit EXR, 16-bit EXR, or Radiance .hdr. Default: float",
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
    {0},
};
