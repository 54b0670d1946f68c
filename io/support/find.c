#include "io/support/find.h"

#include "base/memory.h"
#include "io/support/unicode.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* Appends to the folder `path` its entry called `name`, or else the first that is alike. */
static bool step(char path[PATH_MAX], const char *name)
{
    const size_t length = strlen(path), room = PATH_MAX - length;
    struct stat about;
    if ((size_t)snprintf(path + length, room, "%s", name) < room && stat(path, &about) == 0)
        return true;
    path[length] = 0;
    DIR *folder = opendir(length ? path : ".");
    if (!folder)
        return false;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (exi_unicode_alike(entry->d_name, name) && strlen(entry->d_name) < room &&
            (!path[length] || strcmp(entry->d_name, path + length) < 0))
            snprintf(path + length, room, "%s", entry->d_name);
    closedir(folder);
    return path[length] != 0;
}

/* Follows `name` from the folder of `neighbour`, and returns whether it leads to a file. */
static bool follow(const char *neighbour, const char *name, char path[PATH_MAX])
{
    const int folder = (int)(exi_path_name(neighbour) - neighbour);
    snprintf(path, PATH_MAX, "%.*s", name[0] == '/' ? 1 : folder,
             name[0] == '/' ? name : neighbour);
    for (name += strspn(name, "/"); *name; name += strspn(name, "/")) {
        char part[4 * NAME_MAX];
        const size_t length = strcspn(name, "/");
        snprintf(part, sizeof part, "%.*s", (int)length, name);
        name += length;
        if (!step(path, part))
            return false;
        const size_t used = strlen(path);
        snprintf(path + used, PATH_MAX - used, "%s", *name ? "/" : "");
    }
    struct stat about;
    return stat(path, &about) == 0 && !S_ISDIR(about.st_mode);
}

char *exi_path_find(const char *neighbour, const char *name)
{
    char tidy[PATH_MAX], path[PATH_MAX];
    size_t length = strlen(name);
    const bool quoted = length >= 2 && name[0] == '"' && name[length - 1] == '"';
    snprintf(tidy, sizeof tidy, "%.*s", (int)(quoted ? length - 2 : length), name + quoted);
    for (char *c = strchr(tidy, '\\'); c; c = strchr(c, '\\'))
        *c = '/';
    /* The whole path, and then ever shorter ends of it. */
    for (const char *end = tidy; *end; end += strspn(end, "/")) {
        if (follow(neighbour, end, path))
            return exi_duplicate_text(path);
        end += strcspn(end, "/");
    }
    char usual[PATH_MAX];
    snprintf(usual, sizeof usual, "textures/%.*s", NAME_MAX, exi_path_name(tidy));
    return follow(neighbour, usual, path) ? exi_duplicate_text(path)
                                          : exi_path_beside(neighbour, tidy);
}
