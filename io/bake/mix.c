/* Light adds up channel by channel, so a bake with other colours is a weighted sum of its groups.
 */
#include "io/bake/load.h"
#include "io/bake/recolor.h"
#include "io/bake/write.h"

#include "base/memory.h"
#include "engine/light/lights.h"
#include "io/image/encode.h"
#include "io/image/range.h"

#include <stdio.h>
#include <string.h>

typedef struct mixed_group {
    exi_stored_layer layer;
    exi_vec3 color;
    bool named; /* by the caller */
} mixed_group;

typedef struct mixer {
    const char *from;
    exi_job job;
    exi_stored stored;
    mixed_group *groups;
    size_t group_count;
    exi_bake *bake;
    json_t *amendments;
} mixer;

static exi_status find_groups(mixer *m)
{
    const size_t layers = exi_stored_layer_count(&m->stored);
    m->groups = exi_alloc(layers, sizeof *m->groups);
    if (!m->groups)
        return exi_fail_memory(m->job.error);
    for (size_t i = 0; i < layers; i++) {
        exi_stored_layer layer;
        if (exi_stored_find_layer(&m->stored, i, &layer) && layer.kind == EXI_LAYER_GROUP)
            m->groups[m->group_count++] = (mixed_group){layer, exi_v3(1, 1, 1), false};
    }
    return m->group_count > 0 ? EXI_OK
                              : exi_fail_at(m->job.error, EXI_ERROR_INPUT, m->from, 0,
                                            "this bake has no light groups; bake with --groups");
}

static mixed_group *find_group(const mixer *m, const char *name)
{
    for (size_t i = 0; i < m->group_count; i++)
        if (strcmp(m->groups[i].layer.name, name) == 0)
            return &m->groups[i];
    for (size_t i = 0; i < m->group_count; i++) {
        char number[16];
        snprintf(number, sizeof number, "%u", m->groups[i].layer.part);
        if (strcmp(number, name) == 0)
            return &m->groups[i];
    }
    return NULL;
}

static exi_status refuse_name(const mixer *m, const char *name)
{
    char list[1024] = "";
    for (size_t i = 0, used = 0; i < m->group_count && used < sizeof list; i++)
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%u \"%s\"", i ? ", " : "",
                                 m->groups[i].layer.part, m->groups[i].layer.name);
    return exi_fail_at(m->job.error, EXI_ERROR_ARGUMENT, m->from, 0,
                       "there is no light group \"%s\"; there are %s", name, list);
}

static exi_status set_color(const mixer *m, const exi_group_color *given)
{
    const char *name = given->group ? given->group : "";
    mixed_group *group = find_group(m, name);
    if (!group)
        return refuse_name(m, name);
    if (group->named)
        return exi_fail(m->job.error, EXI_ERROR_ARGUMENT,
                        "the light group \"%s\" is given two colours", group->layer.name);
    for (int c = 0; c < 3; c++)
        if (!(given->color[c] >= 0 && isfinite(given->color[c])))
            return exi_fail(m->job.error, EXI_ERROR_ARGUMENT,
                            "the colour of \"%s\" must be finite, and not below 0", name);
    group->color = exi_load3(given->color);
    group->named = true;
    return EXI_OK;
}

/* scene.glb has no sky, so the preview gets the one that the report gives. */
static exi_status recolor_scene(const mixer *m)
{
    exi_scene *scene = m->stored.scene;
    const json_t *sky = exi_json_find(m->stored.report, "scene", "sky", NULL);
    const mixed_group *sky_group = find_group(m, EXI_SKY_GROUP);
    float radiance[3];
    for (int c = 0; c < 3; c++)
        radiance[c] = (float)json_number_value(json_array_get(sky, (size_t)c)) *
                      (sky_group ? exi_axis(sky_group->color, c) : 1);
    for (const mixed_group *group = m->groups; group < m->groups + m->group_count; group++)
        if (group->named && !exi_recolor_group(scene, group->layer.name, group->color))
            return exi_fail_memory(m->job.error);
    return exi_scene_set_sky(scene, radiance, m->job.error);
}

static exi_status add_groups(mixer *m)
{
    exi_image *pages = exi_bake_add_layer(m->bake, EXI_LAYER_IRRADIANCE, NULL);
    exi_status status = pages ? exi_job_begin(&m->job, "mix") : exi_fail_memory(m->job.error);
    const double share = 1 / (double)m->group_count;
    for (size_t i = 0; i < m->group_count && status == EXI_OK; i++) {
        exi_job_span(&m->job, share * (double)i, share * (double)(i + 1));
        if (exi_sum(m->groups[i].color) > 0)
            status = exi_stored_add_pages(&m->stored, &m->groups[i].layer, m->groups[i].color,
                                          pages, &m->job);
    }
    for (uint32_t page = 0; pages && page < m->stored.page_count && status == EXI_OK; page++)
        if (!isfinite(exi_image_magnitude(&pages[page])))
            status = exi_fail(m->job.error, EXI_ERROR_ARGUMENT,
                              "these colours make the light too bright for a float");
    return status;
}

/* The other layers of light are not stored by group, so they cannot follow. */
static exi_status keep_colorless_layers(mixer *m)
{
    exi_bake_options *options = &m->bake->options;
    if (options->directional || options->probe_spacing > 0)
        exi_job_warn(&m->job, "%s: directional layers and probes cannot be mixed, and are left out",
                     m->from);
    options->directional = options->groups = false;
    options->probe_spacing = 0;
    exi_status status = EXI_OK;
    for (size_t i = 0; i < exi_stored_layer_count(&m->stored) && status == EXI_OK; i++) {
        exi_stored_layer layer;
        if (exi_stored_find_layer(&m->stored, i, &layer) && !exi_layer_is_light(layer.kind))
            status = exi_stored_read_layer(&m->stored, &layer, m->bake, &m->job);
    }
    return status;
}

static exi_status describe_mix(mixer *m)
{
    m->amendments = json_pack("{s[]}", "mix");
    for (const mixed_group *group = m->groups; group < m->groups + m->group_count; group++)
        if (json_array_append_new(json_object_get(m->amendments, "mix"),
                                  json_pack("{ss s[fff]}", "group", group->layer.name, "color",
                                            group->color.x, group->color.y, group->color.z)) != 0)
            return exi_fail_memory(m->job.error);
    return EXI_OK;
}

static exi_status mix(mixer *m, const exi_group_color *colors, size_t color_count)
{
    exi_status status = exi_stored_open(&m->stored, m->from, &m->job);
    if (status == EXI_OK)
        status = find_groups(m);
    for (size_t i = 0; i < color_count && status == EXI_OK; i++)
        status = set_color(m, &colors[i]);
    if (status == EXI_OK)
        status = recolor_scene(m);
    if (status == EXI_OK)
        status = exi_stored_begin_bake(&m->stored, m->stored.scene, &m->job, &m->bake);
    if (status == EXI_OK) {
        /* The mix's scene is the stored one, whose triangles are cut already. */
        m->bake->info.added_triangles = m->bake->info.back_triangles = 0;
        status = add_groups(m);
    }
    if (status == EXI_OK)
        status = keep_colorless_layers(m);
    return status == EXI_OK ? describe_mix(m) : status;
}

exi_status exi_bake_mix(const char *from, const exi_group_color *colors, size_t color_count,
                        const char *folder, const exi_write_options *options, exi_error *error)
{
    if (!from || !folder || (!colors && color_count > 0))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "mixing needs two folders and its colours");
    exi_write_options ours;
    exi_status status = exi_write_options_read(options, &ours, error);
    if (status != EXI_OK)
        return status;
    mixer m = {.from = from};
    exi_job_init(&m.job, ours.threads, 0, &ours.monitor, error);
    status = mix(&m, colors, color_count);
    /* Holding one folder while waiting for another could wait for ever. */
    exi_folder_close(&m.stored.folder);
    if (status == EXI_OK)
        status = exi_write_bake(m.bake, folder, &ours, m.amendments, &m.job);
    exi_bake_free(m.bake);
    json_decref(m.amendments);
    free(m.groups);
    exi_stored_close(&m.stored);
    return status;
}
