#include "options/groups.h"

#include "options/values.h"
#include "runtime/console.h"

#include <ctype.h>
#include <float.h>
#include <string.h>

/* Reads a colour that must end the text. */
static bool read_sky(const cli_option *option, const char *text, void *field)
{
    cli_sky *sky = field;
    sky->given = true;
    /* An image's name has a letter or two that no number does. */
    const bool is_path = text[strspn(text, "0123456789+-.eE, ")] && strpbrk(text, "./") &&
                         (!strchr(text, ',') || isalpha((unsigned char)text[strlen(text) - 1]));
    sky->image = is_path ? text : NULL;
    return is_path || cli_scan_color(text, 3, sky->radiance) ||
           cli_reject(option, text, "R,G,B with none below 0, such as 0.6,0.7,1, or an image file");
}

static bool read_scale(const cli_option *option, const char *text, void *field)
{
    double number = 0, divisor = 1;
    const char *end = cli_scan_numbers(text, &number, 1);
    if (end && *end == '/')
        end = cli_scan_numbers(end + 1, &divisor, 1);
    if (!end || *end || number < 0 || divisor <= 0 || number / divisor > FLT_MAX)
        return cli_reject(option, text, "a number or a fraction from 0 up, such as 2.5 or 1/683");
    *(cli_scale *)field = (cli_scale){true, (float)(number / divisor)};
    return true;
}

static bool has_room(const cli_option *option, uint32_t count, uint32_t most)
{
    if (count == most)
        cli_error("%s can be given at most %u times", option->name, most);
    return count < most;
}

static bool read_flip(const cli_option *option, const char *text, void *field)
{
    cli_flips *flips = field;
    if (!has_room(option, flips->count, CLI_MAX_FLIPS))
        return false;
    flips->names[flips->count++] = text;
    return *text || cli_reject(option, text, "an object's name, or 'all'");
}

static bool read_sun(const cli_option *option, const char *text, void *field)
{
    cli_suns *suns = field;
    if (!has_room(option, suns->count, CLI_MAX_SUNS))
        return false;
    exi_lamp *sun = &suns->lamps[suns->count++];
    exi_lamp_init(sun, sizeof *sun);
    sun->kind = EXI_LAMP_SUN;
    double toward[3];
    const char *end = cli_scan_numbers(text, toward, 3);
    if (!end || *end != ':' || !cli_scan_color(end + 1, 3, sun->intensity))
        return cli_reject(option, text, "X,Y,Z:R,G,B with no colour below 0, such as 1,2,1:3,3,3");
    for (int axis = 0; axis < 3; axis++)
        sun->direction[axis] = -toward[axis];
    return toward[0] != 0 || toward[1] != 0 || toward[2] != 0 ||
           cli_reject(option, text, "a direction other than 0,0,0");
}

const cli_option cli_general_options[] = {
    {.name = "--threads",
     .value = "N",
     .help = "Default: every core. The result does not depend on it",
     .read = cli_read_count,
     .offset = offsetof(cli_general, threads),
     .least = 1,
     .most = 1024},
    {.name = "--quiet",
     .alias = "-q",
     .help = "Show no progress or summary; warnings and errors remain",
     .offset = offsetof(cli_general, quiet)},
    {0},
};

const cli_option cli_light_options[] = {
    {.name = "--sky",
     .value = "R,G,B|IMAGE",
     .help = "A sky of this radiance in every direction, or from an equirectangular EXR, HDR, PNG "
             "or JPEG",
     .read = read_sky,
     .offset = offsetof(cli_lights, sky)},
    {.name = "--sun",
     .value = "X,Y,Z:R,G,B",
     .help = "Add a sun: the direction toward it (Y is up), then its irradiance. May be repeated",
     .read = read_sun,
     .offset = offsetof(cli_lights, suns)},
    {.name = "--lamp-scale",
     .value = "X",
     .help = "Multiply the file's lamps; 1/683 undoes Blender's change of units",
     .read = read_scale,
     .offset = offsetof(cli_lights, lamp_scale)},
    {.name = "--emission-scale",
     .value = "X",
     .help = "Multiply the file's emissive materials",
     .read = read_scale,
     .offset = offsetof(cli_lights, emission_scale)},
    {.name = "--flip",
     .value = "NAME|all",
     .help = "Swap the fronts and backs of an object that is inside out. May be repeated",
     .read = read_flip,
     .offset = offsetof(cli_lights, flips)},
    {.name = "--strict",
     .help = "Fail if a texture, an MTL file or a material is missing",
     .offset = offsetof(cli_lights, strict)},
    {0},
};

exi_status cli_load_scene(const char *path, const cli_general *general, const cli_lights *lights,
                          exi_monitor monitor, exi_scene **scene, exi_error *error)
{
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.threads = general->threads;
    options.monitor = monitor;
    if (lights) {
        options.strict = lights->strict;
        options.flips = lights->flips.names;
        options.flip_count = lights->flips.count;
        if (lights->lamp_scale.given)
            options.lamp_scale = lights->lamp_scale.value;
        if (lights->emission_scale.given)
            options.emission_scale = lights->emission_scale.value;
    }
    exi_status status = exi_scene_load(path, &options, scene, error);
    if (status != EXI_OK || !lights)
        return status;
    if (lights->sky.image)
        status = exi_scene_load_sky(*scene, lights->sky.image, 1, 0, error);
    else if (lights->sky.given)
        status = exi_scene_set_sky(*scene, lights->sky.radiance, error);
    for (uint32_t i = 0; status == EXI_OK && i < lights->suns.count; i++)
        status = exi_scene_add_lamp(*scene, &lights->suns.lamps[i], error);
    return status;
}
