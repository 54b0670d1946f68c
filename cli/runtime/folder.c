#include "runtime/folder.h"

#include "runtime/console.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The errno that stands in the way of the folder, or 0. */
static int find_obstacle(const char *folder)
{
    char copy[PATH_MAX];
    if (snprintf(copy, sizeof copy, "%s", folder) >= (int)sizeof copy)
        return ENAMETOOLONG;
    char *path = copy;
    struct stat found;
    while (stat(path, &found) != 0) {
        if (errno != ENOENT || strcmp(path, ".") == 0)
            return errno;
        path = dirname(path);
    }
    if (!S_ISDIR(found.st_mode))
        return ENOTDIR;
    return access(path, W_OK | X_OK) == 0 ? 0 : errno;
}

bool cli_check_folder(const char *folder)
{
    const int obstacle = find_obstacle(folder);
    if (obstacle)
        cli_error("%s: cannot write to this folder: %s", folder, strerror(obstacle));
    return !obstacle;
}
