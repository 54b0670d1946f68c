#include "io/support/folder.h"

#include "base/memory.h"
#include "io/support/folder_swap.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

exi_folder_path exi_folder_locate(const exi_folder *folder, const char *name)
{
    exi_folder_path path;
    const bool slash = folder->path[strlen(folder->path) - 1] == '/';
    snprintf(path.text, sizeof path.text, "%s%s%s", folder->path, slash ? "" : "/", name);
    return path;
}

/* Where the file system has no locks, writers go ahead without, and nothing is swept. */
static void set_lock(int handle, int kind)
{
    while (flock(handle, kind) != 0 && errno == EINTR)
        continue;
}

void exi_folder_lock(exi_folder *folder)
{
    set_lock(folder->handle, LOCK_EX);
    exi_swap_sweep(folder->handle);
}

static exi_status begin(exi_folder *folder, const char *path, const exi_inputs *inputs,
                        exi_error *error)
{
    *folder = (exi_folder){path, inputs, .is_open = true, .handle = -1, .staging_handle = -1};
    if (!path[0])
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the folder has no name");
    return strlen(path) < PATH_MAX ? EXI_OK
                                   : exi_fail_system(error, path, "open the folder", ENAMETOOLONG);
}

static bool enter(exi_folder *folder)
{
    folder->handle = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->handle >= 0)
        exi_folder_lock(folder);
    return folder->handle >= 0;
}

exi_status exi_folder_visit(exi_folder *folder, const char *path, const exi_inputs *inputs,
                            exi_error *error)
{
    const exi_status status = begin(folder, path, inputs, error);
    if (status != EXI_OK || enter(folder))
        return status;
    return exi_fail_system(error, path, "open the folder", errno);
}

static bool make_with_parents(const char *path)
{
    char copy[PATH_MAX + 1];
    snprintf(copy, sizeof copy, "%s/", path);
    for (char *slash = strchr(copy + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (access(copy, F_OK) != 0 && mkdir(copy, 0777) != 0 && errno != EEXIST)
            return false;
        *slash = '/';
    }
    return true;
}

static bool make_staging(exi_folder *folder)
{
    for (unsigned attempt = 0;; attempt++) {
        snprintf(folder->staging, sizeof folder->staging, EXI_STAGING_PREFIX "%ld-%u",
                 (long)getpid(), attempt);
        if (mkdirat(folder->handle, folder->staging, 0777) == 0)
            break;
        if (errno != EEXIST)
            return false;
    }
    folder->staging_handle =
        openat(folder->handle, folder->staging, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder->staging_handle >= 0)
        set_lock(folder->staging_handle, LOCK_EX);
    return folder->staging_handle >= 0;
}

exi_status exi_folder_open(exi_folder *folder, const char *path, const exi_inputs *inputs,
                           exi_error *error)
{
    const exi_status status = begin(folder, path, inputs, error);
    if (status != EXI_OK)
        return status;
    if (!make_with_parents(path))
        return exi_fail_system(error, path, "make the folder", errno);
    if (!enter(folder) || !make_staging(folder))
        return exi_fail_system(error, path, "write in the folder", errno);
    set_lock(folder->handle, LOCK_UN);
    return EXI_OK;
}

exi_status exi_folder_check(const exi_folder *folder, const char *name, exi_error *error)
{
    const exi_folder_path path = exi_folder_locate(folder, name);
    if (strlen(name) >= sizeof folder->entries->name)
        return exi_fail_system(error, path.text, "write", ENAMETOOLONG);
    struct stat about;
    const char *obstacle = NULL;
    if (folder->inputs && exi_inputs_hold(folder->inputs, path.text))
        obstacle = "the scene was read from this file";
    else if (lstat(path.text, &about) == 0 && S_ISDIR(about.st_mode))
        obstacle = "a folder has this name";
    return obstacle ? exi_fail_at(error, EXI_ERROR_FILE, path.text, 0,
                                  "%s, so it is not replaced; write somewhere else", obstacle)
                    : EXI_OK;
}

static exi_status add_entry(exi_folder *folder, const char *name, bool stale, exi_error *error)
{
    if (!exi_reserve(&folder->entries, &folder->room, folder->count + 1, sizeof *folder->entries))
        return exi_fail_memory(error);
    exi_folder_entry *entry = &folder->entries[folder->count++];
    *entry = (exi_folder_entry){.stale = stale};
    snprintf(entry->name, sizeof entry->name, "%s", name);
    return EXI_OK;
}

exi_status exi_folder_claim(exi_folder *folder, const char *name, exi_error *error)
{
    const exi_status status = exi_folder_check(folder, name, error);
    return status == EXI_OK ? add_entry(folder, name, false, error) : status;
}

exi_status exi_folder_retire(exi_folder *folder, const char *name, exi_error *error)
{
    for (size_t i = 0; i < folder->count; i++)
        if (strcmp(folder->entries[i].name, name) == 0)
            return EXI_OK;
    return exi_folder_check(folder, name, NULL) == EXI_OK ? add_entry(folder, name, true, error)
                                                          : EXI_OK;
}

exi_status exi_folder_read(const exi_folder *folder, const char *name, exi_bytes *bytes,
                           exi_error *error)
{
    return exi_file_read(exi_folder_locate(folder, name).text, NULL, bytes, error);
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
    const int file =
        openat(folder->staging_handle, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int code = file < 0 ? errno : 0;
    for (size_t i = 0; i < part_count && code == 0; i++)
        code = write_all(file, parts[i]);
    /* The commit will wait for a replacement to reach the disk. On Linux this sends it off now. */
    if (code == 0 && faccessat(folder->handle, name, F_OK, 0) == 0)
        posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED);
    if (file >= 0 && close(file) != 0 && code == 0)
        code = errno;
    return code ? exi_fail_system(error, exi_folder_locate(folder, name).text, "write", code)
                : EXI_OK;
}

exi_status exi_folder_commit(exi_folder *folder, exi_error *error)
{
    if (folder->count == 0)
        return EXI_OK;
    exi_folder_lock(folder);
    size_t culprit = 0;
    const int code = exi_swap_in(folder->handle, folder->staging_handle, folder->entries,
                                 folder->count, &culprit);
    if (!code || exi_swap_undo(folder->handle, folder->staging_handle))
        set_lock(folder->handle, LOCK_UN);
    return code ? exi_fail_system(error,
                                  exi_folder_locate(folder, folder->entries[culprit].name).text,
                                  "replace", code)
                : EXI_OK;
}

void exi_folder_close(exi_folder *folder)
{
    if (folder->is_open && folder->staging_handle >= 0) {
        exi_swap_discard(folder->handle, folder->staging_handle, folder->staging);
        close(folder->staging_handle);
    }
    if (folder->is_open && folder->handle >= 0)
        close(folder->handle);
    free(folder->entries);
    *folder = (exi_folder){0};
}
