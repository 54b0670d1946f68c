#include "io/support/file.h"

#include "base/memory.h"
#include "io/support/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

exi_status exi_fail_system(exi_error *error, const char *path, const char *action, int code)
{
    char cause[128];
    if (strerror_r(code, cause, sizeof cause) != 0)
        snprintf(cause, sizeof cause, "error %d", code);
    exi_fail_at(error, EXI_ERROR_FILE, path, 0, "cannot %s: %s", action, cause);
    return EXI_ERROR_FILE;
}

static exi_status read_open_file(int file, const char *path, exi_inputs *inputs, exi_bytes *bytes,
                                 exi_error *error)
{
    struct stat about;
    if (fstat(file, &about) != 0)
        return exi_fail_system(error, path, "read", errno);
    if (!S_ISREG(about.st_mode))
        return exi_fail_at(error, EXI_ERROR_FILE, path, 0, "cannot read: it is %s",
                           S_ISDIR(about.st_mode) ? "a folder" : "not a regular file");
    if ((uint64_t)about.st_size > (uint64_t)EXI_MAX_FILE_GIB << 30)
        return exi_fail_at(error, EXI_ERROR_LIMIT, path, 0, "a file holds at most %d GiB",
                           EXI_MAX_FILE_GIB);
    if (inputs) {
        if (!exi_reserve(&inputs->files, &inputs->room, inputs->count + 1, sizeof *inputs->files))
            return exi_fail_memory(error);
        inputs->files[inputs->count++] = (exi_file_id){about.st_dev, about.st_ino};
    }
    size_t size = (size_t)about.st_size, done = 0;
    if (!exi_bytes_extend(bytes, size + 1))
        return exi_fail_memory(error);
    while (done < size) {
        ssize_t got = read(file, bytes->data + done, size - done);
        if (got == 0)
            break;
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            return exi_fail_system(error, path, "read", errno);
    }
    bytes->data[done] = 0;
    bytes->size = done;
    return EXI_OK;
}

exi_status exi_file_read(const char *path, exi_inputs *inputs, exi_bytes *bytes, exi_error *error)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return exi_fail_system(error, path, "read", errno);
    exi_status status = read_open_file(file, path, inputs, bytes, error);
    close(file);
    if (status != EXI_OK)
        exi_bytes_free(bytes);
    return status;
}

uint64_t exi_file_size(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 ? (uint64_t)about.st_size : 0;
}

bool exi_inputs_hold(const exi_inputs *inputs, const char *path)
{
    struct stat about;
    if (stat(path, &about) != 0)
        return false;
    for (size_t i = 0; i < inputs->count; i++)
        if (inputs->files[i].device == about.st_dev && inputs->files[i].inode == about.st_ino)
            return true;
    return false;
}

const char *exi_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *exi_path_beside(const char *neighbour, const char *name)
{
    size_t folder = name[0] == '/' ? 0 : (size_t)(exi_path_name(neighbour) - neighbour);
    size_t size = folder + strlen(name) + 1;
    char *path = exi_alloc(size, 1);
    if (path)
        snprintf(path, size, "%.*s%s", (int)folder, neighbour, name);
    return path;
}
