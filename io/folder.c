#include "io/folder.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Room for the staging folder's name and a file's name after the folder's path. */
enum {
    LONGEST_SUFFIX = 64
};

typedef struct file_paths {
    char final[PATH_MAX], staged[PATH_MAX], parked[PATH_MAX];
} file_paths;

static void find_paths(const exi_folder *folder, const char *name, file_paths *paths)
{
    snprintf(paths->final, PATH_MAX, "%s/%s", folder->path, name);
    snprintf(paths->staged, PATH_MAX, "%s/%s", folder->staging, name);
    snprintf(paths->parked, PATH_MAX, "%s/old-%s", folder->staging, name);
}

exi_status exi_folder_open(exi_folder *folder, const char *path, const exi_inputs *inputs,
                           exi_error *error)
{
    *folder = (exi_folder){.path = path, .inputs = inputs};
    if (!path[0])
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the output folder has no name");
    if (strlen(path) >= PATH_MAX - LONGEST_SUFFIX)
        return exi_fail_system(error, path, "make the folder", ENAMETOOLONG);
    char staging[PATH_MAX];
    snprintf(staging, sizeof staging, "%s/.exitance-XXXXXX", path);
    for (char *slash = strchr(staging + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (access(staging, F_OK) != 0 && mkdir(staging, 0777) != 0 && errno != EEXIST)
            return exi_fail_system(error, path, "make the folder", errno);
        *slash = '/';
    }
    if (!mkdtemp(staging))
        return exi_fail_system(error, path, "write in the folder", errno);
    folder->staging = exi_duplicate_text(staging);
    if (folder->staging)
        return EXI_OK;
    rmdir(staging);
    return exi_fail_memory(error);
}

static exi_status add_entry(exi_folder *folder, const char *name, bool stale, exi_error *error)
{
    file_paths paths;
    find_paths(folder, name, &paths);
    struct stat about;
    const char *obstacle = NULL;
    if (exi_inputs_hold(folder->inputs, paths.final))
        obstacle = "the scene was read from this file";
    else if (lstat(paths.final, &about) == 0 && S_ISDIR(about.st_mode))
        obstacle = "a folder has this name";
    if (obstacle && stale)
        return EXI_OK;
    if (obstacle)
        return exi_fail_at(error, EXI_ERROR_FILE, paths.final, 0,
                           "%s, so it is not replaced; choose another output folder", obstacle);
    if (!exi_reserve(&folder->entries, &folder->room, folder->count + 1, sizeof *folder->entries))
        return exi_fail_memory(error);
    exi_folder_entry *entry = &folder->entries[folder->count++];
    *entry = (exi_folder_entry){.stale = stale};
    snprintf(entry->name, sizeof entry->name, "%s", name);
    return EXI_OK;
}

exi_status exi_folder_claim(exi_folder *folder, const char *name, exi_error *error)
{
    return add_entry(folder, name, false, error);
}

exi_status exi_folder_retire(exi_folder *folder, const char *name, exi_error *error)
{
    return add_entry(folder, name, true, error);
}

exi_status exi_folder_read(const exi_folder *folder, const char *name, exi_bytes *bytes,
                           exi_error *error)
{
    file_paths paths;
    find_paths(folder, name, &paths);
    return exi_file_read(paths.final, NULL, bytes, error);
}

/* Returns 0 or an errno value. */
static int write_all(int file, exi_span part)
{
    for (size_t done = 0; done < part.size;) {
        ssize_t put = write(file, part.data + done, part.size - done);
        if (put >= 0)
            done += (size_t)put;
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

exi_status exi_folder_write(const exi_folder *folder, const char *name, const exi_span *parts,
                            size_t part_count, exi_error *error)
{
    file_paths paths;
    find_paths(folder, name, &paths);
    int file = open(paths.staged, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return exi_fail_system(error, paths.final, "write", errno);
    int code = 0;
    for (size_t i = 0; i < part_count && code == 0; i++)
        code = write_all(file, parts[i]);
    if (close(file) != 0 && code == 0)
        code = errno;
    return code ? exi_fail_system(error, paths.final, "write", code) : EXI_OK;
}

/* Every old file leaves before the first new one arrives, so the folder never holds a mix. */
static exi_status swap_files(exi_folder *folder, exi_error *error)
{
    file_paths paths;
    for (size_t i = 0; i < folder->count; i++) {
        exi_folder_entry *entry = &folder->entries[i];
        find_paths(folder, entry->name, &paths);
        entry->parked = rename(paths.final, paths.parked) == 0;
        if (!entry->parked && errno != ENOENT)
            return exi_fail_system(error, paths.final, "replace", errno);
    }
    for (size_t i = 0; i < folder->count; i++) {
        exi_folder_entry *entry = &folder->entries[i];
        if (entry->stale)
            continue;
        find_paths(folder, entry->name, &paths);
        entry->placed = rename(paths.staged, paths.final) == 0;
        if (!entry->placed)
            return exi_fail_system(error, paths.final, "replace", errno);
    }
    return EXI_OK;
}

exi_status exi_folder_commit(exi_folder *folder, exi_error *error)
{
    exi_status status = swap_files(folder, error);
    for (size_t i = 0; i < folder->count; i++) {
        const exi_folder_entry *entry = &folder->entries[i];
        file_paths paths;
        find_paths(folder, entry->name, &paths);
        if (status == EXI_OK)
            unlink(paths.parked);
        else if (entry->parked)
            rename(paths.parked, paths.final);
        else if (entry->placed)
            unlink(paths.final);
    }
    return status;
}

void exi_folder_close(exi_folder *folder)
{
    for (size_t i = 0; i < folder->count; i++) {
        file_paths paths;
        find_paths(folder, folder->entries[i].name, &paths);
        unlink(paths.staged);
    }
    if (folder->staging)
        rmdir(folder->staging);
    free(folder->staging);
    free(folder->entries);
    *folder = (exi_folder){0};
}
