/* exitance mix */
#include "commands/commands.h"
#include "options/encodings.h"
#include "options/groups.h"
#include "options/values.h"
#include "runtime/console.h"
#include "runtime/folder.h"
#include "runtime/progress.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_COLORS = 256
};

typedef struct color_list {
    size_t count;
    exi_group_color items[MOST_COLORS]; /* the list owns the names */
} color_list;

typedef struct mix_settings {
    const char *from, *folder;
    color_list colors;
    exi_write_options write;
    cli_general general;
} mix_settings;

static bool read_color(const cli_option *option, const char *text, void *field)
{
    color_list *list = field;
    if (list->count == MOST_COLORS) {
        cli_error("%s can be given at most %d times", option->name, MOST_COLORS);
        return false;
    }
    exi_group_color *item = &list->items[list->count];
    const char *equals = strrchr(text, '=');
    if (!equals || !cli_scan_color(equals + 1, strchr(equals, ',') ? 3 : 1, item->color))
        return cli_reject(option, text,
                          "NAME=R,G,B or NAME=FACTOR with none below 0, such as sky=0.5");
    item->group = strndup(text, (size_t)(equals - text));
    if (!item->group)
        cli_error("out of memory");
    list->count++;
    return item->group != NULL;
}

static const cli_option mix_options[] = {
    {.name = "--output",
     .alias = "-o",
     .value = "DIR",
     .help = "The folder to write, made if need be",
     .read = cli_read_path,
     .offset = offsetof(mix_settings, folder),
     .required = true},
    {.name = "--group",
     .value = "NAME=R,G,B",
     .help = "Multiply the light of the group with this name or number. One factor serves for all "
             "three, and 0 turns it off. May be repeated; other groups stay as they are",
     .read = read_color,
     .offset = offsetof(mix_settings, colors)},
    {0},
};

static const cli_group groups[] = {
    {"Mixing", mix_options, 0},
    {"Files", cli_encoding_options, offsetof(mix_settings, write)},
    {"General", cli_general_options, offsetof(mix_settings, general)},
    {0},
};

static int mix(mix_settings *settings)
{
    if (!cli_check_folder(settings->folder))
        return CLI_FAILED;
    cli_progress progress;
    settings->write.monitor = cli_progress_start(&progress, settings->general.quiet);
    settings->write.threads = settings->general.threads;
    exi_error error;
    const exi_status status =
        exi_bake_mix(settings->from, settings->colors.items, settings->colors.count,
                     settings->folder, &settings->write, &error);
    const double seconds = cli_progress_finish(&progress, false);
    if (status != EXI_OK)
        cli_report(&error);
    else if (!settings->general.quiet)
        cli_print_line(stdout, "Mixed %s into %s in %.2f s", settings->from, settings->folder,
                       seconds);
    return status == EXI_OK ? CLI_DONE : CLI_FAILED;
}

static int run(char **arguments)
{
    mix_settings settings = {0};
    exi_write_options_init(&settings.write, sizeof settings.write);
    const int status =
        cli_parse(&cli_mix, arguments, &settings, &settings.from) ? mix(&settings) : CLI_BAD_USAGE;
    for (size_t i = 0; i < settings.colors.count; i++)
        free((void *)settings.colors.items[i].group);
    return status;
}

const cli_command cli_mix = {
    .name = "mix",
    .operand = "DIR",
    .summary = "Recombine a bake's light groups with new colours",
    .details =
        "Adds up the light groups of a bake that was made with --groups, and writes the "
        "result as a new bake, without casting its rays again. Lamps and emissive materials in "
        "its scene.glb take the new colours too.",
    .example = "out/day -o out/night --group sky=0.02,0.03,0.06 --group sun=0",
    .groups = groups,
    .run = run,
};
