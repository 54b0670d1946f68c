#include "groups.h"

#include "console.h"
#include "values.h"

/* Reads a colour that must end the text. */
static bool scan_color(const char *text, float color[3])
{
    double numbers[3];
    const char *end = cli_scan_numbers(text, numbers, 3);
    if (!end || *end)
        return false;
    for (int c = 0; c < 3; c++)
        color[c] = (float)numbers[c];
    return numbers[0] >= 0 && numbers[1] >= 0 && numbers[2] >= 0;
}

static bool read_sky(const cli_option *option, const char *text, void *field)
{
    cli_sky *sky = field;
    sky->given = true;
    return scan_color(text, sky->radiance) ||
           cli_reject(option, text, "R,G,B with none below 0, such as 0.6,0.7,1");
}

static bool read_sun(const cli_option *option, const char *text, void *field)
{
    cli_suns *suns = field;
    if (suns->count == CLI_MAX_SUNS) {
        cli_error("%s can be given at most %d times", option->name, CLI_MAX_SUNS);
        return false;
    }
    exi_lamp *sun = &suns->lamps[suns->count++];
    exi_lamp_init(sun, sizeof *sun);
    sun->kind = EXI_LAMP_SUN;
    double toward[3];
    const char *end = cli_scan_numbers(text, toward, 3);
    if (!end || *end != ':' || !scan_color(end + 1, sun->intensity))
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
     .value = "R,G,B",
     .help = "A sky of this radiance in every direction",
     .read = read_sky,
     .offset = offsetof(cli_lights, sky)},
    {.name = "--sun",
     .value = "X,Y,Z:R,G,B",
     .help = "Add a sun: the direction toward it (Y is up), then its irradiance. May be repeated",
     .read = read_sun,
     .offset = offsetof(cli_lights, suns)},
    {0},
};

exi_status cli_load_scene(const char *path, const cli_general *general, const cli_lights *lights,
                          exi_monitor monitor, exi_scene **scene, exi_error *error)
{
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.threads = general->threads;
    options.monitor = monitor;
    exi_status status = exi_scene_load(path, &options, scene, error);
    if (status != EXI_OK || !lights)
        return status;
    if (lights->sky.given)
        status = exi_scene_set_sky(*scene, lights->sky.radiance, error);
    for (uint32_t i = 0; status == EXI_OK && i < lights->suns.count; i++)
        status = exi_scene_add_lamp(*scene, &lights->suns.lamps[i], error);
    return status;
}
