/* A store as a folder with one file for each record: a header, then the parts as they lie in
 * memory. A file is written under another name and then renamed, so a kill leaves the old one. */
#include <exitance/store.h>

#include "base/memory.h"
#include "base/store.h"
#include "io/support/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FORMAT_VERSION = 1,
    PATH_ROOM = 4096
};

static const char ENDING[] = ".existore";

typedef struct header {
    char magic[8];
    uint64_t version, key, bytes, checksum;
} header;

typedef struct folder_store {
    exi_store store;
    char folder[PATH_ROOM];
} folder_store;

typedef struct path {
    char text[PATH_ROOM + 300];
} path;

static const char *folder_of(const exi_store *store)
{
    return ((const folder_store *)store)->folder;
}

static path path_of(const exi_store *store, const char *name, const char *ending)
{
    path made;
    snprintf(made.text, sizeof made.text, "%s/%s%s", folder_of(store), name, ending);
    return made;
}

static header header_for(const exi_record *record, bool with_checksum)
{
    header made = {{'E', 'X', 'I', 'S', 'T', 'O', 'R', 'E'}, FORMAT_VERSION, record->hash, 0, 0};
    for (const exi_output *part = record->parts; part < record->parts + record->part_count;
         part++) {
        made.bytes += part->bytes;
        if (with_checksum)
            made.checksum = exi_hash(made.checksum, part->data, part->bytes);
    }
    return made;
}

static bool load(const exi_store *store, const exi_record *record)
{
    const path place = path_of(store, record->name, ENDING);
    struct stat facts;
    FILE *file =
        stat(place.text, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(place.text, "rb") : NULL;
    if (!file)
        return false;
    const header wanted = header_for(record, false);
    header found;
    const bool matches = fread(&found, sizeof found, 1, file) == 1 &&
                         memcmp(&found, &wanted, offsetof(header, checksum)) == 0;
    bool whole = matches;
    for (size_t i = 0; whole && i < record->part_count; i++)
        whole = record->parts[i].bytes == 0 ||
                fread(record->parts[i].data, record->parts[i].bytes, 1, file) == 1;
    fclose(file);
    whole = whole && header_for(record, true).checksum == found.checksum;
    for (size_t i = 0; matches && !whole && i < record->part_count; i++)
        if (record->parts[i].bytes > 0)
            memset(record->parts[i].data, 0, record->parts[i].bytes);
    return whole;
}

/* Makes each missing folder on the way. A failure shows when the file is made. */
static void make_folders(path place)
{
    for (char *slash = strchr(place.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(place.text, 0777);
        *slash = '/';
    }
}

static exi_status save(const exi_store *store, const exi_record *record, exi_error *error)
{
    const path place = path_of(store, record->name, ENDING);
    path draft = path_of(store, record->name, ".existore-XXXXXX");
    make_folders(place);
    const int handle = mkstemp(draft.text);
    FILE *file = handle >= 0 ? fdopen(handle, "wb") : NULL;
    const header made = header_for(record, true);
    bool written = file && fwrite(&made, sizeof made, 1, file) == 1;
    for (size_t i = 0; written && i < record->part_count; i++)
        written = record->parts[i].bytes == 0 ||
                  fwrite(record->parts[i].data, record->parts[i].bytes, 1, file) == 1;
    written = written && fflush(file) == 0 && rename(draft.text, place.text) == 0;
    const int cause = errno;
    if (file)
        fclose(file);
    else if (handle >= 0)
        close(handle);
    if (written)
        return EXI_OK;
    if (handle >= 0)
        unlink(draft.text);
    return exi_fail_system(error, place.text, "write", cause);
}

static void rest(const exi_mapping *mapping)
{
    madvise(mapping->data, mapping->bytes, MADV_DONTNEED);
}

static void unmap(const exi_mapping *mapping)
{
    munmap(mapping->data, mapping->bytes);
}

/* The store's folder, or else the nearest that exists above it, so that none is left behind. */
static path nearest_folder(const exi_store *store)
{
    path place = path_of(store, "", "");
    for (char *slash; (slash = strrchr(place.text, '/')); *slash = 0) {
        slash[1] = 0;
        if (access(place.text, F_OK) == 0)
            return place;
    }
    return (path){"./"};
}

/* The file gets all its room at once, because a full disk would otherwise kill the process. */
static exi_status map(const exi_store *store, size_t bytes, exi_mapping *mapping, exi_error *error)
{
    const path folder = nearest_folder(store);
    path name;
    snprintf(name.text, sizeof name.text, "%.*s%s-XXXXXX", PATH_ROOM, folder.text, ENDING);
    const int handle = mkstemp(name.text);
    if (handle < 0)
        return exi_fail_system(error, folder.text, "keep pages in", errno);
    unlink(name.text);
    int cause = posix_fallocate(handle, 0, (off_t)bytes);
    void *data =
        cause ? MAP_FAILED : mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, handle, 0);
    cause = cause ? cause : errno;
    close(handle);
    if (data == MAP_FAILED)
        return exi_fail_system(error, folder.text, "keep pages in", cause);
    *mapping = (exi_mapping){data, bytes, rest, unmap};
    return EXI_OK;
}

exi_status exi_store_open(const char *folder, exi_store **store, exi_error *error)
{
    *store = NULL;
    if (!folder[0] || strlen(folder) >= PATH_ROOM)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, folder, 0,
                           "a folder's path must have 1 to %d bytes", PATH_ROOM - 1);
    folder_store *made = exi_alloc_zero(1, sizeof *made);
    if (!made)
        return exi_fail_memory(error);
    made->store = (exi_store){load, save, map};
    snprintf(made->folder, sizeof made->folder, "%s", folder);
    *store = &made->store;
    return EXI_OK;
}

void exi_store_free(exi_store *store)
{
    free(store);
}

void exi_store_clear(const exi_store *store)
{
    DIR *folder = opendir(folder_of(store));
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *ending = strrchr(entry->d_name, '.');
        if (ending && strncmp(ending, ENDING, strlen(ENDING)) == 0)
            unlink(path_of(store, entry->d_name, "").text);
    }
    closedir(folder);
    rmdir(folder_of(store));
}
