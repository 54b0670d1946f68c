#include "tests/support/folders.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>

exi_bake_options tiny_bake_options(void)
{
    exi_bake_options options;
    exi_bake_options_init(&options, sizeof options);
    options.quality = EXI_QUALITY_DRAFT;
    options.resolution = 16;
    options.patches = 32;
    options.threads = 1;
    return options;
}

void desk_write_yard(desk *d)
{
    const float corners[12][3] = {{0, 0, 0}, {0, 0, 2}, {2, 0, 0}, {2, 0, 0}, {0, 0, 2}, {2, 0, 2},
                                  {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 1}, {2, 1, 1}, {1, 1, 2}};
    desk_write(d, "yard.bin", corners, sizeof corners);
    desk_write_gltf(
        d, "yard.gltf",
        "'buffers':[{'uri':'yard.bin','byteLength':144}],"
        "'bufferViews':[{'buffer':0,'byteLength':144}],'accessors':["
        "{'bufferView':0,'componentType':5126,'count':9,'type':'VEC3'},"
        "{'bufferView':0,'byteOffset':108,'componentType':5126,'count':3,'type':'VEC3'}],"
        "'materials':[{'name':'Glow','emissiveFactor':[1,0.5,0.25],"
        "'pbrMetallicRoughness':{'metallicFactor':0}}],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0}},"
        "{'attributes':{'POSITION':1},'material':0}]}],"
        "'cameras':[{'type':'perspective','perspective':{'yfov':0.4,'znear':0.1,'aspectRatio':4}}],"
        "'extensionsUsed':['KHR_lights_punctual'],"
        "'extensions':{'KHR_lights_punctual':{'lights':[{'type':'point','intensity':2}]}},"
        "'scenes':[{'nodes':[0,1,2,3]}],'nodes':[{'name':'yard','mesh':0},"
        "{'name':'Left','translation':[0,2,1],'extensions':{'KHR_lights_punctual':{'light':0}}},"
        "{'name':'Right','translation':[2,2,0],'extensions':{'KHR_lights_punctual':{'light':0}}},"
        "{'camera':0,'translation':[1,0.6,5]}]");
}

int desk_count_files(desk *d, const char *folder)
{
    DIR *listing = opendir(desk_path(d, folder));
    require(listing);
    int count = -2;
    while (readdir(listing))
        count++;
    closedir(listing);
    return count;
}

json_t *desk_read_json(desk *d, const char *name)
{
    json_t *json = json_load_file(desk_path(d, name), 0, NULL);
    require(json);
    return json;
}

static void note_warning(void *user, const char *message)
{
    desk *d = user;
    const size_t used = strlen(d->warnings);
    snprintf(d->warnings + used, sizeof d->warnings - used, "%s\n", message);
    d->warning_count++;
}

exi_monitor desk_monitor(desk *d)
{
    d->warnings[0] = 0;
    d->warning_count = 0;
    return (exi_monitor){.warning = note_warning, .user = d};
}
