#include "io/gltf/item.h"

#include <stdio.h>
#include <string.h>

bool exi_item_fail(exi_item item, exi_status status, const char *format, ...)
{
    exi_reader *reader = item.reader;
    if (reader->status != EXI_OK)
        return false;
    char place[80] = "", cause[1536];
    if (item.list && item.primitive != EXI_NONE)
        snprintf(place, sizeof place, "%s[%u].primitives[%u]: ", item.list, item.index,
                 item.primitive);
    else if (item.list)
        snprintf(place, sizeof place, "%s[%u]: ", item.list, item.index);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    reader->status =
        exi_fail_at(reader->error, status, reader->document->path, 0, "%s%s", place, cause);
    return false;
}

bool exi_reader_fail_memory(exi_reader *reader)
{
    if (reader->status == EXI_OK)
        reader->status = exi_fail_memory(reader->error);
    return false;
}

exi_item exi_item_root(exi_reader *reader)
{
    return (exi_item){reader, reader->document->json, NULL, 0, EXI_NONE};
}

/* Passes on `value` if it is absent or `fits`. */
static json_t *expect(exi_item item, const char *key, json_t *value, bool fits, const char *kind)
{
    if (!value || fits)
        return value;
    exi_item_fail(item, EXI_ERROR_INPUT, "\"%s\" must be %s", key, kind);
    return NULL;
}

json_t *exi_item_array(exi_item item, const char *key)
{
    json_t *value = json_object_get(item.json, key);
    return expect(item, key, value, json_is_array(value), "an array");
}

exi_item exi_item_child(exi_item item, const char *key)
{
    json_t *value = json_object_get(item.json, key);
    item.json = expect(item, key, value, json_is_object(value), "an object");
    return item;
}

exi_item exi_item_extension(exi_item item, const char *name)
{
    return exi_item_child(exi_item_child(item, "extensions"), name);
}

static json_t *find_list(exi_reader *reader, const char *list)
{
    exi_item holder = exi_item_root(reader);
    if (strcmp(list, "lights") == 0)
        holder = exi_item_extension(holder, "KHR_lights_punctual");
    return exi_item_array(holder, list);
}

uint32_t exi_reader_count(exi_reader *reader, const char *list)
{
    return (uint32_t)json_array_size(find_list(reader, list));
}

static exi_item expect_object(exi_item item)
{
    if (json_is_object(item.json))
        return item;
    exi_item_fail(item, EXI_ERROR_INPUT, "it must be an object");
    item.json = NULL;
    return item;
}

exi_item exi_reader_item(exi_reader *reader, const char *list, uint32_t index)
{
    json_t *json = json_array_get(find_list(reader, list), index);
    return expect_object((exi_item){reader, json, list, index, EXI_NONE});
}

exi_item exi_item_primitive(exi_item mesh, uint32_t index)
{
    mesh.json = json_array_get(exi_item_array(mesh, "primitives"), index);
    mesh.primitive = index;
    return expect_object(mesh);
}

exi_item exi_item_follow(exi_item from, const char *key, const json_t *value, const char *list)
{
    const exi_item absent = {from.reader, NULL, list, EXI_NONE, EXI_NONE};
    if (!value)
        return absent;
    uint32_t index = exi_json_index(value, SIZE_MAX), count = exi_reader_count(from.reader, list);
    if (index < count)
        return exi_reader_item(from.reader, list, index);
    if (index == EXI_NONE)
        exi_item_fail(from, EXI_ERROR_INPUT, "\"%s\" must be an index into %s", key, list);
    else
        exi_item_fail(from, EXI_ERROR_INPUT, "\"%s\" names %s[%u], but the file has %u", key, list,
                      index, count);
    return absent;
}

exi_item exi_item_link(exi_item item, const char *key, const char *list)
{
    return exi_item_follow(item, key, json_object_get(item.json, key), list);
}

bool exi_item_require(exi_item item, const char *key)
{
    return json_object_get(item.json, key) ||
           exi_item_fail(item, EXI_ERROR_INPUT, "\"%s\" is missing", key);
}

const char *exi_item_text(exi_item item, const char *key)
{
    json_t *value = json_object_get(item.json, key);
    return json_string_value(expect(item, key, value, json_is_string(value), "a string"));
}

bool exi_item_flag(exi_item item, const char *key)
{
    json_t *value = json_object_get(item.json, key);
    value = expect(item, key, value, json_is_boolean(value), "true or false");
    return json_is_true(value);
}

double exi_item_number(exi_item item, const char *key, double fallback)
{
    json_t *value = json_object_get(item.json, key);
    value = expect(item, key, value, json_is_number(value), "a number");
    return value ? json_number_value(value) : fallback;
}

uint32_t exi_item_whole(exi_item item, const char *key, uint32_t fallback)
{
    json_t *value = json_object_get(item.json, key);
    uint32_t whole = exi_json_index(value, SIZE_MAX);
    value = expect(item, key, value, whole != EXI_NONE, "a whole number from 0 to 4294967294");
    return value ? whole : fallback;
}

void exi_item_numbers(exi_item item, const char *key, size_t count, double *values)
{
    const json_t *array = exi_item_array(item, key);
    if (!array)
        return;
    bool fits = json_array_size(array) == count;
    for (size_t i = 0; fits && i < count; i++) {
        const json_t *value = json_array_get(array, i);
        fits = json_is_number(value);
        values[i] = json_number_value(value);
    }
    if (!fits)
        exi_item_fail(item, EXI_ERROR_INPUT, "\"%s\" must hold %zu numbers", key, count);
}
