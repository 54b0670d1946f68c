#include "io/obj/mtl.h"

#include "base/memory.h"
#include "io/obj/text.h"
#include "io/support/find.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Options of a map that are not applied, and how many words follow each. */
static const struct {
    const char *name;
    int words;
} IGNORED_OPTIONS[] = {{"-blendu", 1}, {"-blendv", 1},  {"-boost", 1},
                       {"-cc", 1},     {"-mm", 2},      {"-texres", 1},
                       {"-type", 1},   {"-imfchan", 1}, {"-colorspace", 1}};

void exi_mtl_free(exi_mtl_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        free((void *)set->entries[i].material.name);
        for (size_t k = 0; k < EXI_MAP_COUNT; k++)
            free(set->entries[i].material.maps[k].path);
    }
    free(set->entries);
    json_decref(set->names);
    json_decref(set->files);
}

exi_status exi_mtl_find(exi_mtl_set *set, const char *name, uint32_t *entry)
{
    if (!exi_json_intern(&set->names, name, entry) ||
        !exi_reserve(&set->entries, &set->room, set->count + 1, sizeof *set->entries))
        return exi_fail_memory(set->job->error);
    if (*entry < set->count)
        return EXI_OK;
    exi_mtl_entry *added = &set->entries[set->count++];
    *added = (exi_mtl_entry){.index = EXI_NONE};
    exi_phong_init(&added->material);
    added->material.name = exi_duplicate_text(name);
    return added->material.name ? EXI_OK : exi_fail_memory(set->job->error);
}

static exi_status read_color(exi_text *text, float rgb[3])
{
    if (strncasecmp(text->at, "spectral", strlen("spectral")) == 0 ||
        strncasecmp(text->at, "xyz", strlen("xyz")) == 0)
        return exi_text_fail(text, "a colour must be R G B; spectra and XYZ are not read");
    exi_status status = exi_text_numbers(text, 1, 1, rgb);
    rgb[1] = rgb[2] = rgb[0];
    if (status == EXI_OK && *text->at && *text->at != '#')
        status = exi_text_numbers(text, 2, 2, rgb + 1);
    if (status == EXI_OK && (rgb[0] < 0 || rgb[1] < 0 || rgb[2] < 0))
        return exi_text_fail(text, "a colour cannot be negative");
    return status;
}

static exi_status read_option(exi_text *text, exi_map *map, float scale[3], float offset[3])
{
    exi_texture *texture = &map->texture;
    const char *option = exi_text_keyword(text);
    if (strcmp(option, "-bm") == 0)
        return exi_text_numbers(text, 1, 1, &map->strength);
    if (strcmp(option, "-clamp") == 0) {
        const char *value = exi_text_keyword(text);
        texture->wrap_u = value && strcmp(value, "on") == 0 ? EXI_WRAP_CLAMP : EXI_WRAP_REPEAT;
        texture->wrap_v = texture->wrap_u;
        return EXI_OK;
    }
    for (size_t i = 0; i < sizeof IGNORED_OPTIONS / sizeof *IGNORED_OPTIONS; i++) {
        if (strcmp(option, IGNORED_OPTIONS[i].name) != 0)
            continue;
        for (int word = 0; word < IGNORED_OPTIONS[i].words; word++)
            exi_text_word(text);
        return EXI_OK;
    }
    float turbulence[3];
    float *values = strcmp(option, "-s") == 0   ? scale
                    : strcmp(option, "-o") == 0 ? offset
                    : strcmp(option, "-t") == 0 ? turbulence
                                                : NULL;
    if (!values)
        return exi_text_fail(text, "the map option \"%.40s\" is unknown", option);
    exi_status status = EXI_OK;
    for (int i = 0; i < 3 && status == EXI_OK && exi_text_has_number(text); i++)
        status = exi_text_numbers(text, 1, 1, &values[i]);
    return status;
}

static exi_status read_map(exi_text *text, exi_map *map)
{
    float scale[3] = {1, 1, 1}, offset[3] = {0, 0, 0};
    while (*text->at == '-') {
        exi_status status = read_option(text, map, scale, offset);
        if (status != EXI_OK)
            return status;
    }
    /* v runs up in OBJ and down in glTF, before the transform and after it. */
    const float transform[6] = {scale[0], 0, offset[0], 0, scale[1], 1 - scale[1] - offset[1]};
    memcpy(map->texture.transform, transform, sizeof transform);
    const char *name = exi_text_rest(text);
    free(map->path);
    map->path = name[0] ? exi_path_find(text->path, name) : NULL;
    return map->path || !name[0] ? EXI_OK : exi_fail_memory(text->error);
}

static exi_status read_property(exi_text *text, const char *keyword, exi_phong *m)
{
    static const struct {
        const char *keyword;
        exi_map_kind kind;
    } maps[] = {
        {"map_kd", EXI_MAP_DIFFUSE},   {"map_ke", EXI_MAP_EMISSION}, {"map_d", EXI_MAP_OPACITY},
        {"map_pr", EXI_MAP_ROUGHNESS}, {"map_pm", EXI_MAP_METALLIC}, {"bump", EXI_MAP_BUMP},
        {"map_bump", EXI_MAP_BUMP},    {"norm", EXI_MAP_NORMAL},     {"map_kn", EXI_MAP_NORMAL}};
    const struct {
        const char *keyword;
        float *values;
        bool is_color;
    } fields[] = {
        {"kd", m->diffuse, true},    {"ke", m->emission, true},    {"ks", m->specular, true},
        {"tf", m->filter, true},     {"ka", m->ambient, true},     {"ns", &m->exponent, false},
        {"ni", &m->ior, false},      {"d", &m->opacity, false},    {"tr", &m->clearness, false},
        {"illum", &m->model, false}, {"pr", &m->roughness, false}, {"pm", &m->metallic, false}};
    for (size_t i = 0; i < sizeof maps / sizeof *maps; i++)
        if (strcmp(keyword, maps[i].keyword) == 0)
            return read_map(text, &m->maps[maps[i].kind]);
    if (strncasecmp(text->at, "-halo", strlen("-halo")) == 0)
        exi_text_word(text);
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        if (strcmp(keyword, fields[i].keyword) == 0)
            return fields[i].is_color ? read_color(text, fields[i].values)
                                      : exi_text_numbers(text, 1, 1, fields[i].values);
    return EXI_OK;
}

/* By the comments that start the file. */
static exi_exporter find_exporter(const char *file)
{
    const char *end = file;
    for (end += strspn(end, " \t\r\n"); *end == '#'; end += strspn(end, " \t\r\n"))
        end += strcspn(end, "\r\n");
    char head[256];
    snprintf(head, sizeof head, "%.*s", (int)fmin((double)(end - file), sizeof head), file);
    return exi_exporter_named(head);
}

static exi_status read_statements(exi_mtl_set *set, const char *path, exi_bytes *file)
{
    exi_text text;
    exi_status status = exi_text_open(&text, path, file, set->job->error);
    const exi_exporter exporter = status == EXI_OK ? find_exporter(text.next) : EXI_EXPORTER_OTHER;
    uint32_t entry = EXI_NONE;
    while (status == EXI_OK) {
        const char *keyword = exi_text_statement(&text);
        if (!keyword)
            break;
        if (strcmp(keyword, "newmtl") == 0) {
            status = exi_mtl_find(set, exi_text_rest(&text), &entry);
            if (status == EXI_OK) {
                set->entries[entry].defined = true;
                set->entries[entry].material.exporter = exporter;
                set->entries[entry].material.maps_replace = exporter != EXI_EXPORTER_OTHER;
            }
        } else if (entry != EXI_NONE) {
            status = read_property(&text, keyword, &set->entries[entry].material);
        }
    }
    return status;
}

static exi_status read_file(exi_mtl_set *set, const char *path)
{
    const size_t known = json_object_size(set->files);
    uint32_t number;
    if (!path || !exi_json_intern(&set->files, path, &number))
        return exi_fail_memory(set->job->error);
    if (number < known)
        return EXI_OK;
    exi_bytes file = {0};
    exi_error cause;
    exi_status status = exi_file_read(path, &set->document->inputs, &file, &cause);
    if (status != EXI_OK) {
        set->file_missing = true;
        return exi_document_lack(set->document, set->job, &cause,
                                 "plain grey stands in for its materials");
    }
    status = read_statements(set, path, &file);
    exi_bytes_free(&file);
    return status;
}

/* A name may hold spaces, so a blank parts two names only after ".mtl". */
static char *end_of_name(char *text)
{
    for (; *text; text++) {
        if (strncasecmp(text, ".mtl", strlen(".mtl")) != 0)
            continue;
        char *end = text + strlen(".mtl");
        end += *end == '"';
        if (*end == ' ' || *end == '\t')
            return end;
    }
    return text;
}

exi_status exi_mtl_read(exi_mtl_set *set, char *files)
{
    exi_status status = EXI_OK;
    while (*files && *files != '#' && status == EXI_OK) {
        char *name = files, *end = end_of_name(files);
        files = end + strspn(end, " \t");
        *end = 0;
        char *path = exi_path_find(set->document->path, name);
        status = read_file(set, path);
        free(path);
    }
    return status;
}

static exi_status add_material(exi_mtl_set *set, exi_mtl_entry *entry, exi_builder *builder)
{
    exi_status status = EXI_OK;
    if (!entry->defined && !set->file_missing) {
        exi_error cause;
        exi_fail_at(&cause, EXI_ERROR_INPUT, set->document->path, 0,
                    "no MTL file defines material \"%s\"", entry->material.name);
        status = exi_document_lack(set->document, set->job, &cause, "plain grey stands in");
    }
    for (size_t k = 0; k < EXI_MAP_COUNT && status == EXI_OK; k++) {
        exi_map *map = &entry->material.maps[k];
        entry->has_maps |= map->path != NULL;
        if (map->path)
            status =
                exi_document_use_image(set->document, "", map->path, set->job, &map->texture.image);
    }
    return status == EXI_OK
               ? exi_phong_add(&entry->material, set->document, set->job, builder, &entry->index)
               : status;
}

exi_status exi_mtl_use(exi_mtl_set *set, uint32_t entry, exi_builder *builder, uint32_t *index)
{
    exi_mtl_entry *used = &set->entries[entry];
    exi_status status = used->index == EXI_NONE ? add_material(set, used, builder) : EXI_OK;
    *index = used->index;
    return status;
}
