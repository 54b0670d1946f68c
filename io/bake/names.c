#include "io/bake/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *stem;
    bool parts; /* there may be several layers of the kind */
} KINDS[EXI_LAYER_KINDS] = {
    [EXI_LAYER_IRRADIANCE] = {"lightmap", false}, [EXI_LAYER_AMBIENT] = {"ambient", false},
    [EXI_LAYER_CAUSTICS] = {"caustics", false},   [EXI_LAYER_ERROR] = {"error", false},
    [EXI_LAYER_OCCLUSION] = {"occlusion", false}, [EXI_LAYER_SHADOW_MASK] = {"shadow_mask", true},
    [EXI_LAYER_DIRECTION] = {"direction", true},  [EXI_LAYER_GROUP] = {"group", true},
};

const char *exi_layer_stem(exi_layer_kind kind)
{
    return KINDS[kind].stem;
}

const char *exi_file_extension(exi_file_type type)
{
    static const char *const extensions[EXI_FILE_TYPES] = {"exr", "hdr", "png", "ktx2"};
    return extensions[type];
}

exi_file_name exi_name_page(exi_page_file file)
{
    exi_file_name name;
    const char *stem = KINDS[file.kind].stem, *extension = exi_file_extension(file.type);
    if (KINDS[file.kind].parts)
        snprintf(name.text, sizeof name.text, "%s_%u_%u.%s", stem, file.part, file.page, extension);
    else
        snprintf(name.text, sizeof name.text, "%s_%u.%s", stem, file.page, extension);
    return name;
}

static uint32_t first_number(const char *name, char **rest)
{
    return (uint32_t)strtoul(name + strcspn(name, "0123456789"), rest, 10);
}

/* Reads the numbers loosely, and then asks whether they give this very name. */
bool exi_parse_page_name(const char *name, exi_page_file *file)
{
    char *rest;
    const uint32_t first = first_number(name, &rest);
    const uint32_t second = *rest == '_' ? (uint32_t)strtoul(rest + 1, NULL, 10) : 0;
    for (exi_layer_kind kind = 0; kind <= EXI_LAYER_GROUP; kind++)
        for (exi_file_type type = 0; type < EXI_FILE_TYPES; type++) {
            const bool parts = KINDS[kind].parts;
            *file = (exi_page_file){kind, parts ? first : 0, parts ? second : first, type};
            if (strcmp(exi_name_page(*file).text, name) == 0)
                return true;
        }
    return false;
}

exi_file_name exi_name_reflection(uint32_t probe)
{
    exi_file_name name;
    snprintf(name.text, sizeof name.text, "reflection_%u.exr", probe);
    return name;
}

bool exi_is_reflection_name(const char *name)
{
    return strcmp(exi_name_reflection(first_number(name, NULL)).text, name) == 0;
}

bool exi_layer_is_light(exi_layer_kind kind)
{
    return kind != EXI_LAYER_OCCLUSION && kind != EXI_LAYER_SHADOW_MASK;
}

exi_file_type exi_layer_file_type(exi_layer_kind kind, exi_encoding encoding)
{
    const bool chosen = kind == EXI_LAYER_IRRADIANCE || kind == EXI_LAYER_GROUP;
    return chosen && encoding == EXI_ENCODING_HDR ? EXI_FILE_HDR : EXI_FILE_EXR;
}

bool exi_layer_has_file(exi_layer_kind kind, exi_encoding encoding, exi_file_type type)
{
    if (type == EXI_FILE_KTX2)
        return kind == EXI_LAYER_IRRADIANCE && encoding >= EXI_ENCODING_KTX2;
    if (type == EXI_FILE_PNG)
        return kind == EXI_LAYER_IRRADIANCE || !exi_layer_is_light(kind);
    return type == exi_layer_file_type(kind, encoding);
}
