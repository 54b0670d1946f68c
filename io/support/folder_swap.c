/* A swap can be killed after any step, and so can its undoing. The staging folder always says how
 * far it got:
 *
 *   .old/ is there      the old files are being parked in it; no new one has arrived
 *   .old/.placed/ too   every old file is parked; a new one is marked here before it arrives
 *   .old/ is gone       nothing has begun, or (renamed to .spent/) all is done
 *
 * So the folder holds old files or new ones, never both. */
#include "io/support/folder_swap.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char OLD[] = ".old", PLACED[] = ".placed", SPENT[] = ".spent";

static int open_folder(int parent, const char *name)
{
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

static int make_folder(int parent, const char *name)
{
    return mkdirat(parent, name, 0700) == 0 ? open_folder(parent, name) : -1;
}

typedef bool entry_action(int from, const char *name, int other);

/* Acts on each entry of a folder. Returns whether all succeeded; true if there is no folder. */
static bool for_each_entry(int parent, const char *name, entry_action *action, int other)
{
    const int handle = open_folder(parent, name);
    if (handle < 0)
        return errno == ENOENT;
    DIR *listing = fdopendir(handle);
    if (!listing) {
        close(handle);
        return false;
    }
    bool done = true;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            done &= action(handle, entry->d_name, other);
    closedir(listing);
    return done;
}

static bool remove_folder(int parent, const char *name, entry_action *action, int other)
{
    return for_each_entry(parent, name, action, other) &&
           (unlinkat(parent, name, AT_REMOVEDIR) == 0 || errno == ENOENT);
}

static bool delete_file(int from, const char *name, int other)
{
    (void)other;
    return unlinkat(from, name, 0) == 0 || errno == ENOENT;
}

static bool delete_entry(int from, const char *name, int other)
{
    const bool is_ours = strcmp(name, SPENT) == 0 || strcmp(name, PLACED) == 0;
    return is_ours ? remove_folder(from, name, delete_entry, other)
                   : delete_file(from, name, other);
}

static bool withdraw(int marks, const char *name, int folder)
{
    return delete_file(folder, name, -1) && delete_file(marks, name, -1);
}

static bool put_back(int old, const char *name, int folder)
{
    return renameat(old, name, folder, name) == 0;
}

bool exi_swap_undo(int folder, int staging)
{
    const int old = open_folder(staging, OLD);
    if (old < 0)
        return errno == ENOENT;
    const bool withdrawn = remove_folder(old, PLACED, withdraw, folder);
    close(old);
    return withdrawn && remove_folder(staging, OLD, put_back, folder);
}

void exi_swap_discard(int folder, int staging, const char *name)
{
    if (exi_swap_undo(folder, staging))
        remove_folder(folder, name, delete_entry, -1);
}

/* A living writer holds its staging folder's lock. */
static bool discard_if_abandoned(int folder, const char *name, int other)
{
    (void)other;
    const bool hidden = strncmp(name, EXI_STAGING_PREFIX, strlen(EXI_STAGING_PREFIX)) == 0;
    const char *rest = hidden ? name + strlen(EXI_STAGING_PREFIX) : "";
    const int staging =
        *rest && !rest[strspn(rest, "0123456789-")] ? open_folder(folder, name) : -1;
    if (staging < 0)
        return true;
    if (flock(staging, LOCK_EX | LOCK_NB) == 0)
        exi_swap_discard(folder, staging, name);
    close(staging);
    return true;
}

void exi_swap_sweep(int folder)
{
    for_each_entry(folder, ".", discard_if_abandoned, -1);
}

/* This and the next return false with errno set. */
static bool flush_file(int staging, const char *name)
{
    const int file = openat(staging, name, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const int code = fsync(file) == 0 || errno == EINVAL ? 0 : errno; /* some mounts cannot */
    close(file);
    errno = code;
    return code == 0;
}

static bool place(int folder, int staging, int marks, const char *name)
{
    const int mark = openat(marks, name, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    return mark >= 0 && close(mark) == 0 && renameat(staging, name, folder, name) == 0;
}

/* The last to arrive is the first to leave. `*at` follows the entry in hand. */
static int exchange(int folder, int staging, int old, const exi_folder_entry *entries, size_t count,
                    size_t *at)
{
    for (size_t i = count; i-- > 0;) {
        *at = i;
        if (renameat(folder, entries[i].name, old, entries[i].name) != 0 && errno != ENOENT)
            return errno;
    }
    const int marks = make_folder(old, PLACED);
    if (marks < 0)
        return errno;
    int code = 0;
    for (size_t i = 0; i < count && code == 0; i++) {
        *at = i;
        code = entries[i].stale || place(folder, staging, marks, entries[i].name) ? 0 : errno;
    }
    close(marks);
    return code || renameat(staging, OLD, staging, SPENT) == 0 ? code : errno;
}

int exi_swap_in(int folder, int staging, const exi_folder_entry *entries, size_t count,
                size_t *culprit)
{
    /* A power cut must not trade old files for new ones that never reached the disk. Where there is
     * nothing to lose, the wait is saved. */
    bool replacing = false;
    struct stat about;
    for (size_t i = 0; i < count && !replacing; i++)
        replacing = fstatat(folder, entries[i].name, &about, AT_SYMLINK_NOFOLLOW) == 0;
    for (size_t i = 0; replacing && i < count; i++) {
        *culprit = i;
        if (!entries[i].stale && !flush_file(staging, entries[i].name))
            return errno;
    }
    if (count == 1 && !entries->stale)
        return renameat(staging, entries->name, folder, entries->name) == 0 ? 0 : errno;

    const int old = make_folder(staging, OLD);
    if (old < 0)
        return errno;
    const int code = exchange(folder, staging, old, entries, count, culprit);
    close(old);
    /* The renames are to reach the disk before the old files' deletion does. */
    if (code == 0 && replacing)
        fsync(folder);
    return code;
}
