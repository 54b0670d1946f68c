#include "io/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const char FORMAT[] = "exitance-bake";

enum {
    FORMAT_VERSION = 1,
    DIGITS = 9 /* enough to give back any float exactly */
};

exi_page_name exi_name_page(uint32_t page, const char *extension)
{
    exi_page_name name;
    snprintf(name.text, sizeof name.text, "lightmap_%u.%s", page, extension);
    return name;
}

/* Many readers of JSON hold numbers as doubles, which would round a larger seed. */
static json_t *describe_seed(uint64_t seed)
{
    return seed <= UINT64_C(1) << 53 ? json_integer((json_int_t)seed)
                                     : json_sprintf("%" PRIu64, seed);
}

static json_t *describe_settings(const exi_bake_options *options)
{
    return json_pack("{ss? sI so sI so ss? so}", "quality", exi_quality_name(options->quality),
                     "resolution", (json_int_t)options->resolution, "texel_size",
                     exi_json_number(options->texel_size), "padding", (json_int_t)options->padding,
                     "patches",
                     options->patches == EXI_PATCHES_FACES ? json_string("faces")
                                                           : json_integer(options->patches),
                     "solver", options->solver, "seed", describe_seed(options->seed));
}

/* Adds a count to an object. Returns the object; on failure frees it and returns NULL. */
static json_t *with_count(json_t *object, const char *key, uint64_t count)
{
    if (json_object_set_new(object, key, json_integer((json_int_t)count)) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *describe_scene(const exi_scene *scene)
{
    exi_scene_info info;
    exi_scene_get_info(scene, &info, sizeof info);
    json_t *json =
        json_pack("{so sf s[fff] s[fff] s[fff]}", "name", exi_json_text(scene->name), "area",
                  info.area, "low", info.low[0], info.low[1], info.low[2], "high", info.high[0],
                  info.high[1], info.high[2], "sky", info.sky[0], info.sky[1], info.sky[2]);
    json = with_count(json, "objects", info.objects);
    json = with_count(json, "vertices", info.vertices);
    json = with_count(json, "triangles", info.triangles);
    json = with_count(json, "emissive_triangles", info.emissive_triangles);
    json = with_count(json, "degenerate_triangles", info.degenerate_triangles);
    json = with_count(json, "materials", info.materials);
    json = with_count(json, "images", info.images);
    json = with_count(json, "cameras", info.cameras);
    json = with_count(json, "point_lamps", info.point_lamps);
    json = with_count(json, "spot_lamps", info.spot_lamps);
    return with_count(json, "suns", info.suns);
}

static json_t *describe_bake(const exi_bake_info *info)
{
    json_t *json = json_pack("{so so ss? so}", "coverage", exi_json_number(info->coverage),
                             "texel_size", exi_json_number(info->texel_size), "solver",
                             info->solver, "residual", exi_json_number(info->residual));
    json = with_count(json, "iterations", info->iterations);
    json = with_count(json, "pages", info->pages);
    json = with_count(json, "resolution", info->resolution);
    json = with_count(json, "charts", info->charts);
    json = with_count(json, "texels", info->texels);
    json = with_count(json, "patches", info->patches);
    json = with_count(json, "form_factors", info->form_factors);
    return with_count(json, "rays", info->rays);
}

bool exi_report_write(const exi_bake *bake, const exi_baked_page *pages, exi_bytes *text)
{
    json_t *report = json_pack("{ss si ss so so so s[] s{sI so s[]}}", "format", FORMAT,
                               "format_version", FORMAT_VERSION, "exitance_version", exi_version(),
                               "settings", describe_settings(&bake->options), "scene",
                               describe_scene(bake->scene), "bake", describe_bake(&bake->info),
                               "lightmaps", "timings", "threads", (json_int_t)bake->info.threads,
                               "seconds", exi_json_number(bake->info.seconds), "stages");
    bool done = report != NULL;
    for (uint32_t i = 0; done && i < bake->atlas.page_count; i++) {
        json_t *page = json_pack("{ss ss sf sf}", "exr", exi_name_page(i, "exr").text, "png",
                                 exi_name_page(i, "png").text, "intensity", pages[i].intensity,
                                 "clipped", pages[i].clipped);
        done = json_array_append_new(json_object_get(report, "lightmaps"), page) == 0;
    }
    for (uint32_t i = 0; done && i < bake->stage_count; i++) {
        const exi_stage *stage = &bake->stages[i];
        json_t *entry = json_pack("{ss so sI}", "name", stage->name, "seconds",
                                  exi_json_number(stage->seconds), "rays", (json_int_t)stage->rays);
        done = json_array_append_new(exi_json_find(report, "timings", "stages", NULL), entry) == 0;
    }
    done = done && exi_json_dump(report, JSON_INDENT(2) | JSON_REAL_PRECISION(DIGITS), text) &&
           exi_bytes_append(text, "\n", 1);
    json_decref(report);
    return done;
}

uint32_t exi_report_page_count(exi_span text)
{
    json_t *report = json_loadb((const char *)text.data, text.size, 0, NULL);
    const char *format = json_string_value(json_object_get(report, "format"));
    const size_t count = format && strcmp(format, FORMAT) == 0
                             ? json_array_size(json_object_get(report, "lightmaps"))
                             : 0;
    json_decref(report);
    return (uint32_t)count;
}
