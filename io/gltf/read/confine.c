#include "io/gltf/read/confine.h"

#include "base/memory.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* `path` has no links in it. */
static bool lies_beside(const char *model, const char *path)
{
    char given[PATH_MAX], folder[PATH_MAX];
    snprintf(given, sizeof given, "%.*s.", (int)(exi_path_name(model) - model), model);
    if (!realpath(given, folder))
        return false;
    const size_t length = strcmp(folder, "/") == 0 ? 0 : strlen(folder);
    /* Hidden files and folders are where secrets are kept. */
    return strncmp(folder, path, length) == 0 && path[length] == '/' &&
           !strstr(path + length, "/.");
}

bool exi_buffer_belongs(const char *model, const char *path, size_t length)
{
    char real[PATH_MAX];
    struct stat about;
    if (!realpath(path, real) || stat(real, &about) != 0 || !S_ISREG(about.st_mode))
        return true; /* reading it will fail, and say why */
    const char *dot = strrchr(exi_path_name(real), '.');
    const bool named = dot && (strcasecmp(dot, ".bin") == 0 || strcasecmp(dot, ".glbin") == 0 ||
                               strcasecmp(dot, ".glbuf") == 0);
    return named ? lies_beside(model, real) || (size_t)about.st_size == length
                 : lies_beside(model, real) && (size_t)about.st_size == length;
}

typedef struct sieve {
    exi_reader *reader;
    const exi_document *document;
    uint8_t **kept;     /* for each buffer in a file of its own, a copy of what is used */
    bool *has_vertices; /* for each buffer */
    bool *seen;         /* for each accessor */
} sieve;

/* Keeps `part` of a view, or all of it if that is NULL. */
static void keep(sieve *s, exi_item holder, const exi_span *part)
{
    const exi_item view = exi_item_link(holder, "bufferView", "bufferViews");
    if (!view.json)
        return;
    const exi_span used = part ? *part : exi_view_content(view);
    const uint32_t buffer = exi_item_link(view, "buffer", "buffers").index;
    if (exi_item_ok(view) && s->kept[buffer])
        memcpy(s->kept[buffer] + (used.data - s->document->buffers.items[buffer].content.data),
               used.data, used.size);
}

static void keep_accessor(sieve *s, exi_item item)
{
    exi_accessor accessor;
    if (!item.json || s->seen[item.index] || !exi_accessor_open(item, &accessor))
        return;
    s->seen[item.index] = true;
    const exi_item sparse = exi_item_child(item, "sparse");
    const exi_span part = {accessor.data,
                           (accessor.count - 1) * accessor.stride + accessor.element_size};
    keep(s, item, sparse.json ? NULL : &part);
    keep(s, exi_item_child(sparse, "indices"), NULL);
    keep(s, exi_item_child(sparse, "values"), NULL);
    exi_accessor_close(&accessor);
}

static void keep_members(sieve *s, exi_item holder, json_t *members)
{
    const char *key;
    json_t *index;
    json_object_foreach(members, key, index)
        keep_accessor(s, exi_item_follow(holder, key, index, "accessors"));
}

static void keep_primitive(sieve *s, exi_item primitive)
{
    const exi_item attributes = exi_item_child(primitive, "attributes");
    keep_members(s, primitive, attributes.json);
    keep_accessor(s, exi_item_link(primitive, "indices", "accessors"));
    const json_t *targets = exi_item_array(primitive, "targets");
    for (size_t t = 0; t < json_array_size(targets); t++)
        keep_members(s, primitive, json_array_get(targets, t));
    const exi_item view = exi_item_link(exi_item_link(attributes, "POSITION", "accessors"),
                                        "bufferView", "bufferViews");
    const exi_item buffer = exi_item_link(view, "buffer", "buffers");
    if (buffer.json)
        s->has_vertices[buffer.index] = true;
}

static void keep_used(sieve *s)
{
    exi_reader *reader = s->reader;
    for (uint32_t i = 0; i < exi_reader_count(reader, "meshes"); i++) {
        const exi_item mesh = exi_reader_item(reader, "meshes", i);
        for (uint32_t p = 0; p < json_array_size(exi_item_array(mesh, "primitives")); p++)
            keep_primitive(s, exi_item_primitive(mesh, p));
    }
    for (uint32_t i = 0; i < exi_reader_count(reader, "animations"); i++) {
        exi_item sampler = exi_reader_item(reader, "animations", i);
        const json_t *samplers = exi_item_array(sampler, "samplers");
        for (size_t k = 0; k < json_array_size(samplers); k++) {
            sampler.json = json_array_get(samplers, k);
            keep_accessor(s, exi_item_link(sampler, "input", "accessors"));
            keep_accessor(s, exi_item_link(sampler, "output", "accessors"));
        }
    }
    for (uint32_t i = 0; i < exi_reader_count(reader, "skins"); i++)
        keep_accessor(s, exi_item_link(exi_reader_item(reader, "skins", i), "inverseBindMatrices",
                                       "accessors"));
    for (uint32_t i = 0; i < s->document->images.count; i++)
        if (s->document->images.items[i].content.size > 0 &&
            !s->document->images.items[i].owned.data)
            keep(s, exi_reader_item(reader, "images", i), NULL);
}

void exi_confine_buffers(exi_reader *reader, exi_document *document, bool curious)
{
    const size_t count = document->buffers.count;
    sieve s = {reader, document, exi_alloc_zero(count, sizeof *s.kept),
               exi_alloc_zero(count, sizeof *s.has_vertices),
               exi_alloc_zero(exi_reader_count(reader, "accessors"), sizeof *s.seen)};
    bool ready = s.kept && s.has_vertices && s.seen;
    for (size_t i = 0; ready && i < count; i++) {
        if (document->buffers.items[i].path) {
            s.kept[i] = exi_alloc_zero(document->buffers.items[i].content.size, 1);
            ready = s.kept[i] != NULL;
        }
    }
    if (ready)
        keep_used(&s);
    else
        exi_reader_fail_memory(reader);
    for (size_t i = 0; s.kept && i < count; i++) {
        exi_resource *buffer = &document->buffers.items[i];
        if (ready && s.kept[i] && !(curious && s.has_vertices[i]))
            memcpy(buffer->owned.data, s.kept[i], buffer->content.size);
        free(s.kept[i]);
    }
    free(s.kept);
    free(s.has_vertices);
    free(s.seen);
}
