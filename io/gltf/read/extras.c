#include "io/gltf/read/extras.h"

static const json_t *find(exi_item item, const char *key, bool is_text, exi_job *job)
{
    const json_t *value = exi_json_find(item.json, "extras", key, NULL);
    if (!value ||
        (is_text ? json_is_string(value) : json_is_number(value) || json_is_boolean(value)))
        return value;
    exi_job_warn(job, "%s: %s[%u]: the extra \"%s\" is not %s, so it is passed over",
                 item.reader->document->path, item.list, item.index, key,
                 is_text ? "text" : "a number, true or false");
    return NULL;
}

const char *exi_extra_text(exi_item item, const char *key, const char *fallback, exi_job *job)
{
    const json_t *value = find(item, key, true, job);
    return value ? json_string_value(value) : fallback;
}

float exi_extra_number(exi_item item, const char *key, float fallback, exi_job *job)
{
    const json_t *value = find(item, key, false, job);
    return !value ? fallback : json_is_true(value) ? 1 : (float)json_number_value(value);
}
