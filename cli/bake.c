/* exitance bake */
#include "commands.h"
#include "console.h"
#include "folder.h"
#include "groups.h"
#include "progress.h"
#include "values.h"

#include <inttypes.h>

typedef struct bake_settings {
    const char *scene, *folder;
    exi_bake_options bake;
    cli_lights lights;
    cli_general general;
} bake_settings;

static const cli_option lightmap_options[] = {
    {.name = "--output",
     .alias = "-o",
     .value = "DIR",
     .help = "The folder to write, made if need be",
     .read = cli_read_path,
     .offset = offsetof(bake_settings, folder),
     .required = true},
    {.name = "--resolution",
     .value = "N",
     .help = "One page of N x N texels. Default: 1024, or more if the charts need it",
     .read = cli_read_count,
     .offset = offsetof(bake_settings, bake.resolution),
     .least = EXI_MIN_RESOLUTION,
     .most = EXI_MAX_RESOLUTION},
    {.name = "--texel-size",
     .value = "METRES",
     .help = "Texels of this size, on as many pages as it takes. --resolution then gives the size "
             "of each page",
     .read = cli_read_length,
     .offset = offsetof(bake_settings, bake.texel_size)},
    {.name = "--padding",
     .value = "N",
     .help = "Texels between charts beyond what bilinear filtering needs, for mipmaps or block "
             "compression. Default: 0",
     .read = cli_read_count,
     .offset = offsetof(bake_settings, bake.padding),
     .most = 64},
    {0},
};

static const cli_option accuracy_options[] = {
    {.name = "--quality",
     .value = "LEVEL",
     .help = "Each step up casts about four times the rays. Default: standard",
     .read = cli_read_quality,
     .offset = offsetof(exi_bake_options, quality),
     .choice = cli_quality_name},
    {.name = "--patches",
     .value = "N|faces",
     .help = "About N radiosity patches, or one for the front of each polygon. Default: set by the "
             "page and the quality",
     .read = cli_read_patches,
     .offset = offsetof(exi_bake_options, patches),
     .least = 1,
     .most = 100000000},
    {.name = "--solver",
     .value = "NAME",
     .help = "Default: the first, which is the fastest",
     .read = cli_read_name,
     .offset = offsetof(exi_bake_options, solver),
     .choice = exi_bake_solver_name},
    {.name = "--seed",
     .value = "N",
     .help = "Picks the noise: the same seed gives the same bits. Default: 0",
     .read = cli_read_seed,
     .offset = offsetof(exi_bake_options, seed)},
    {0},
};

static const cli_group groups[] = {
    {"Lightmaps", lightmap_options, 0},
    {"Light, on top of the scene's own", cli_light_options, offsetof(bake_settings, lights)},
    {"Accuracy", accuracy_options, offsetof(bake_settings, bake)},
    {"General", cli_general_options, offsetof(bake_settings, general)},
    {0},
};

static void print_summary(const bake_settings *settings, const exi_bake *bake, double seconds)
{
    exi_bake_info info;
    exi_bake_get_info(bake, &info, sizeof info);
    cli_print_line(stdout, "Baked %s into %s in %.2f s", settings->scene, settings->folder,
                   seconds);
    printf("  Pages      %u of %u x %u, %.0f %% covered; texels of %.3g m\n", info.pages,
           info.resolution, info.resolution, 100 * info.coverage, info.texel_size);
    printf("  Charts     %u\n", info.charts);
    printf("  Patches    %u, with %" PRIu64 " form factors\n", info.patches, info.form_factors);
    printf("  Solver     %s, residual %.2g at iteration %u\n", info.solver, info.residual,
           info.iterations);
    printf("  Rays       %.1f million\n", 1e-6 * (double)info.rays);
}

static exi_status write_bake(const bake_settings *settings, const exi_bake *bake, exi_error *error)
{
    exi_write_options options;
    exi_write_options_init(&options, sizeof options);
    options.threads = settings->general.threads;
    options.monitor = settings->bake.monitor;
    return exi_bake_write(bake, settings->folder, &options, error);
}

static int run(char **arguments)
{
    bake_settings settings = {0};
    exi_bake_options_init(&settings.bake, sizeof settings.bake);
    if (!cli_parse(&cli_bake, arguments, &settings, &settings.scene))
        return CLI_BAD_USAGE;
    if (!cli_check_folder(settings.folder))
        return CLI_FAILED;

    cli_progress progress;
    settings.bake.monitor = cli_progress_start(&progress, settings.general.quiet);
    settings.bake.threads = settings.general.threads;
    exi_scene *scene = NULL;
    exi_bake *bake = NULL;
    exi_error error;
    exi_status status = cli_load_scene(settings.scene, &settings.general, &settings.lights,
                                       settings.bake.monitor, &scene, &error);
    if (status == EXI_OK)
        status = exi_bake_scene(scene, &settings.bake, &bake, &error);
    if (status == EXI_OK)
        status = write_bake(&settings, bake, &error);
    const double seconds = cli_progress_finish(&progress, status == EXI_OK);
    if (status != EXI_OK)
        cli_report(&error);
    else if (!settings.general.quiet)
        print_summary(&settings, bake, seconds);
    exi_bake_free(bake);
    exi_scene_free(scene);
    return status == EXI_OK ? CLI_DONE : CLI_FAILED;
}

const cli_command cli_bake = {
    .name = "bake",
    .operand = "SCENE",
    .summary = "Bake lightmaps for a scene",
    .details = "Bakes the diffuse light of a glTF, GLB or OBJ scene. DIR gets scene.glb (the scene "
               "with its lightmaps and their coordinates), lightmap_0.exr and .png (irradiance; "
               "then _1 and so on), preview.png and report.json.",
    .example = "house.glb -o baked --sky 0.6,0.7,1 --sun -1,2,1:3,2.8,2.5",
    .groups = groups,
    .run = run,
};
