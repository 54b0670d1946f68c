/* exitance view */
#include "commands/commands.h"
#include "options/groups.h"
#include "options/values.h"
#include "runtime/console.h"
#include "runtime/progress.h"

#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern char **environ;

typedef struct view_settings {
    const char *folder, *path;
    bool no_open;
    cli_general general;
} view_settings;

static const cli_option view_options[] = {
    {.name = "--output",
     .alias = "-o",
     .value = "FILE",
     .help = "The page to write. Default: view.html in DIR",
     .read = cli_read_path,
     .offset = offsetof(view_settings, path)},
    {.name = "--no-open", .help = "Open no browser", .offset = offsetof(view_settings, no_open)},
    {0},
};

static const cli_group groups[] = {
    {"Viewing", view_options, 0},
    {"General", cli_general_options, offsetof(view_settings, general)},
    {0},
};

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

/* The program that opens a file on the desktop, or NULL if there is no display. */
static const char *find_opener(void)
{
#ifdef __APPLE__
    return is_set("SSH_CONNECTION") ? NULL : "open";
#else
    return is_set("DISPLAY") || is_set("WAYLAND_DISPLAY") ? "xdg-open" : NULL;
#endif
}

/* `path` is absolute, so it cannot pass for an option. The browser gets none of our streams, which
 * it would hold open. */
static bool open_browser(const char *opener, char *path)
{
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return false;
    bool done = true;
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        done &= posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0) == 0;
    char *const arguments[] = {(char *)opener, path, NULL};
    pid_t child;
    done = done && posix_spawnp(&child, opener, &actions, NULL, arguments, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    return done;
}

static int run(char **arguments)
{
    view_settings settings = {0};
    if (!cli_parse(&cli_view, arguments, &settings, &settings.folder))
        return CLI_BAD_USAGE;
    char usual[PATH_MAX + sizeof "/view.html"], whole[PATH_MAX];
    snprintf(usual, sizeof usual, "%s/view.html", settings.folder);
    const char *path = settings.path ? settings.path : usual;

    cli_progress progress;
    exi_read_options options;
    exi_read_options_init(&options, sizeof options);
    options.threads = settings.general.threads;
    options.monitor = cli_progress_start(&progress, settings.general.quiet);
    exi_error error;
    const exi_status status = exi_bake_view(settings.folder, path, &options, &error);
    cli_progress_finish(&progress, false);
    if (status != EXI_OK) {
        cli_report(&error);
        return CLI_FAILED;
    }
    const bool found = realpath(path, whole) != NULL;
    cli_print_line(stdout, "%s", found ? whole : path);
    const char *opener = settings.no_open ? NULL : find_opener();
    if (opener && !(found && open_browser(opener, whole)))
        cli_error("%s did not start; open the page in a browser yourself", opener);
    return CLI_DONE;
}

const cli_command cli_view = {
    .name = "view",
    .operand = "DIR",
    .summary = "Show a bake in a browser",
    .details = "Writes the bake in DIR as one HTML file that works offline, prints its path, and "
               "opens it if there is a display. The page has orbit and exposure controls, and lit, "
               "lightmap, texel and error views.",
    .example = "out/demo",
    .groups = groups,
    .run = run,
};
