#include "io/gltf/profiles.h"

#include "base/store.h"
#include "io/gltf/write/compose.h"
#include "io/ies/ies.h"
#include "io/support/find.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const char LIGHTS[] = "KHR_lights_punctual", TABLE[] = "ies_files";

json_t *exi_profile_table(const json_t *root)
{
    json_t *table = exi_json_find(root, "extensions", LIGHTS, "extras", TABLE, NULL);
    return json_is_object(table) ? table : NULL;
}

static json_t *need_table(exi_builder *builder)
{
    if (!exi_profile_table(builder->json))
        exi_compose_extra(builder, exi_json_find(builder->json, "extensions", LIGHTS, NULL), TABLE,
                          json_object());
    return exi_profile_table(builder->json);
}

void exi_profiles_merge(exi_builder *builder, json_t *table)
{
    if (table)
        builder->failed |= json_object_update(need_table(builder), table) != 0;
}

/* The key comes from the content, so that the tables of several models can be joined. */
void exi_profile_embed(exi_builder *builder, json_t *owner, const exi_profile *profile)
{
    char key[32];
    snprintf(key, sizeof key, "%016" PRIx64 ".ies",
             exi_hash(0, profile, exi_profile_bytes(profile)));
    json_t *table = need_table(builder);
    if (!json_object_get(table, key)) {
        exi_printer out = {0};
        exi_ies_print(profile, &out);
        exi_builder_set(builder, table, key,
                        out.failed ? NULL
                                   : json_stringn((const char *)out.text.data, out.text.size));
        exi_bytes_free(&out.text);
    }
    exi_compose_extra(builder, owner, "ies", json_string(key));
}

static void take_in(exi_item item, exi_document *document)
{
    const char *name = json_string_value(exi_json_find(item.json, "extras", "ies", NULL));
    if (!name || !name[0] || !exi_item_ok(item) ||
        json_object_get(exi_profile_table(document->json), name))
        return;
    char *path = exi_path_find(document->path, name);
    exi_profile *profile = NULL;
    exi_builder builder = {.json = document->json, .failed = !path};
    if (path)
        item.reader->status = exi_ies_read(path, &document->inputs, &profile, item.reader->error);
    if (profile)
        exi_profile_embed(&builder, item.json, profile);
    if (builder.failed)
        exi_reader_fail_memory(item.reader);
    exi_profile_free(profile);
    free(path);
}

void exi_profiles_take_in(exi_reader *reader, exi_document *document)
{
    const uint32_t lights = exi_reader_count(reader, "lights");
    for (uint32_t i = 0; i < lights; i++)
        take_in(exi_reader_item(reader, "lights", i), document);
    for (uint32_t i = 0; lights > 0 && i < exi_reader_count(reader, "nodes"); i++) {
        const exi_item node = exi_reader_item(reader, "nodes", i);
        if (exi_item_extension(node, LIGHTS).json)
            take_in(node, document);
    }
}

exi_profile *exi_profile_of_key(exi_item item, const char *key)
{
    const exi_document *document = item.reader->document;
    const char *text = json_string_value(json_object_get(exi_profile_table(document->json), key));
    exi_bytes file = {0};
    exi_profile *profile = NULL;
    exi_error cause;
    if (!text) {
        exi_item_fail(item, EXI_ERROR_INPUT, "the profile \"%s\" in \"%s\" is not text", key,
                      TABLE);
    } else if (!exi_bytes_append(&file, text, strlen(text) + 1)) {
        exi_reader_fail_memory(item.reader);
    } else {
        file.size--;
        if (exi_ies_parse(&file, key, &profile, &cause) != EXI_OK)
            exi_item_fail(item, cause.status, "%s", cause.message);
    }
    exi_bytes_free(&file);
    return profile;
}
