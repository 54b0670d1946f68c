#include "io/obj/mtl.h"

#include "base/memory.h"
#include "io/gltf/compose.h"
#include "io/obj/text.h"

#include <string.h>
#include <unistd.h>

/* Options of a map that do not bear on diffuse light, and how many words follow each. */
static const struct {
    const char *name;
    int words;
} IGNORED_OPTIONS[] = {{"-blendu", 1},  {"-blendv", 1},    {"-bm", 1},     {"-boost", 1},
                       {"-cc", 1},      {"-mm", 2},        {"-texres", 1}, {"-type", 1},
                       {"-imfchan", 1}, {"-colorspace", 1}};

void exi_mtl_free(exi_mtl_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        free((void *)set->entries[i].material.name);
        free(set->entries[i].maps[0]);
        free(set->entries[i].maps[1]);
    }
    free(set->entries);
    json_decref(set->names);
    json_decref(set->files);
    json_decref(set->images);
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
    exi_material_init(&added->material, sizeof added->material);
    added->material.name = exi_duplicate_text(name);
    return added->material.name ? EXI_OK : exi_fail_memory(set->job->error);
}

/* Files made on Windows have backslashes, and often the full path of that computer. The caller
 * frees the result; NULL without memory. */
static char *find_file(const char *neighbour, char *name)
{
    for (char *c = strchr(name, '\\'); c; c = strchr(c, '\\'))
        *c = '/';
    char *path = exi_path_beside(neighbour, name);
    if (!path || access(path, F_OK) == 0)
        return path;
    char *beside = exi_path_beside(neighbour, exi_path_name(name));
    const bool use_beside = !beside || access(beside, F_OK) == 0;
    free(use_beside ? path : beside);
    return use_beside ? beside : path;
}

static exi_status read_color(exi_text *text, float rgb[3])
{
    exi_status status = exi_text_numbers(text, 1, 1, rgb);
    rgb[1] = rgb[2] = rgb[0];
    if (status == EXI_OK && *text->at && *text->at != '#')
        status = exi_text_numbers(text, 2, 2, rgb + 1);
    if (status == EXI_OK && (rgb[0] < 0 || rgb[1] < 0 || rgb[2] < 0))
        return exi_text_fail(text, "a colour cannot be negative");
    return status;
}

static exi_status read_option(exi_text *text, exi_texture *texture, float scale[3], float offset[3])
{
    const char *option = exi_text_word(text);
    if (strcmp(option, "-clamp") == 0) {
        const char *value = exi_text_word(text);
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

static exi_status read_map(exi_text *text, exi_texture *texture, char **path)
{
    float scale[3] = {1, 1, 1}, offset[3] = {0, 0, 0};
    while (*text->at == '-') {
        exi_status status = read_option(text, texture, scale, offset);
        if (status != EXI_OK)
            return status;
    }
    /* v runs up in OBJ and down in glTF, before the transform and after it. */
    const float transform[6] = {scale[0], 0, offset[0], 0, scale[1], 1 - scale[1] - offset[1]};
    memcpy(texture->transform, transform, sizeof transform);
    char *name = exi_text_rest(text);
    free(*path);
    *path = name[0] ? find_file(text->path, name) : NULL;
    return *path || !name[0] ? EXI_OK : exi_fail_memory(text->error);
}

static exi_status read_property(exi_text *text, const char *keyword, exi_mtl_entry *entry)
{
    exi_material *material = &entry->material;
    if (strcmp(keyword, "kd") == 0 || strcmp(keyword, "ke") == 0) {
        const bool emits = keyword[1] == 'e';
        entry->has_color[emits] = true;
        return read_color(text, emits ? material->emission : material->base_color);
    }
    if (strcmp(keyword, "map_kd") == 0)
        return read_map(text, &material->base_color_texture, &entry->maps[0]);
    if (strcmp(keyword, "map_ke") == 0)
        return read_map(text, &material->emission_texture, &entry->maps[1]);
    return EXI_OK;
}

static exi_status read_statements(exi_mtl_set *set, const char *path, exi_bytes *file)
{
    exi_text text;
    exi_status status = exi_text_open(&text, path, file, set->job->error);
    uint32_t entry = EXI_NONE;
    while (status == EXI_OK) {
        const char *keyword = exi_text_statement(&text);
        if (!keyword)
            break;
        if (strcmp(keyword, "newmtl") == 0) {
            status = exi_mtl_find(set, exi_text_rest(&text), &entry);
            if (status == EXI_OK)
                set->entries[entry].defined = true;
        } else if (entry != EXI_NONE) {
            status = read_property(&text, keyword, &set->entries[entry]);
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
    if (status == EXI_ERROR_MEMORY)
        return exi_fail_memory(set->job->error);
    if (status != EXI_OK) {
        exi_job_warn(set->job, "%s; plain grey stands in for its materials", cause.message);
        set->file_missing = true;
        return EXI_OK;
    }
    status = read_statements(set, path, &file);
    exi_bytes_free(&file);
    return status;
}

exi_status exi_mtl_read(exi_mtl_set *set, char *files)
{
    /* A name may hold spaces, so a space parts two names only after ".mtl". */
    exi_status status = EXI_OK;
    while (*files && status == EXI_OK) {
        char *name = files, *end = strstr(files, ".mtl ");
        files = end ? end + strlen(".mtl ") : files + strlen(files);
        if (end)
            files[-1] = 0;
        files += strspn(files, " \t");
        char *path = find_file(set->document->path, name);
        status = read_file(set, path);
        free(path);
    }
    return status;
}

/* Images are numbered as the table numbers their paths. */
static exi_status use_image(exi_mtl_set *set, const char *path, uint32_t *index)
{
    exi_resources *images = &set->document->images;
    if (!exi_json_intern(&set->images, path, index))
        return exi_fail_memory(set->job->error);
    if (*index < images->count)
        return EXI_OK;
    exi_resource *image = exi_resources_add(images);
    if (image)
        image->path = exi_duplicate_text(path);
    if (!image || !image->path)
        return exi_fail_memory(set->job->error);
    return exi_document_read_image(set->document, image, set->job);
}

static exi_status add_material(exi_mtl_set *set, exi_mtl_entry *entry, exi_builder *builder)
{
    exi_material *material = &entry->material;
    if (!entry->defined && !set->file_missing)
        exi_job_warn(set->job, "%s: no MTL file defines material \"%s\"; plain grey stands in",
                     set->document->path, material->name);
    exi_texture *textures[] = {&material->base_color_texture, &material->emission_texture};
    float *colors[] = {material->base_color, material->emission};
    for (int i = 0; i < 2; i++) {
        if (!entry->maps[i])
            continue;
        exi_status status = use_image(set, entry->maps[i], &textures[i]->image);
        if (status != EXI_OK)
            return status;
        /* A map that comes without a colour is used as it is. */
        if (!entry->has_color[i] && set->document->images.items[textures[i]->image].content.size)
            colors[i][0] = colors[i][1] = colors[i][2] = 1;
    }
    entry->index = exi_builder_append(builder, builder->json, "materials",
                                      exi_compose_material(builder, material));
    return EXI_OK;
}

exi_status exi_mtl_use(exi_mtl_set *set, uint32_t entry, exi_builder *builder, uint32_t *index)
{
    exi_mtl_entry *used = &set->entries[entry];
    exi_status status = used->index == EXI_NONE ? add_material(set, used, builder) : EXI_OK;
    *index = used->index;
    return status;
}
